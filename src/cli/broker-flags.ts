import { randomBytes } from "node:crypto";
import { type Broker, readCredentials } from "../broker/broker.js";
import { loadConfig } from "../config/load.js";
import { gatewayName, mqttOptions } from "../config/schema.js";
import { accepted, validate } from "../config/validate.js";
import { parseDuration, SECOND } from "../model/duration.js";
import { InputError } from "../model/errors.js";

const FLAGS = ["url", "username", "passwordFile", "passwordEnv", "caFile", "certFile", "keyFile"] as const;

export type BrokerFlags = Partial<Record<(typeof FLAGS)[number] | "config", string>>;

/** Flags override the file. */
export function brokerFrom(flags: BrokerFlags): Broker {
  const settings: Record<string, unknown> = { keepalive: "60s" };
  const file = flags.config ?? (flags.url ? undefined : process.env.SENTINODE_CONFIG);
  if (file) Object.assign(settings, loadConfig(file).written.mqtt);
  if (flags.passwordFile || flags.passwordEnv) Object.assign(settings, { passwordFile: null, passwordEnv: null });
  for (const flag of FLAGS) settings[flag] = flags[flag] ?? settings[flag] ?? null;
  if (!settings.url)
    throw new InputError("name the broker, with --url or with --config and a file that has an mqtt section");
  const broker = accepted(validate(mqttOptions, settings)).value;
  // A file that cannot be read is a mistake of usage here, and not a connection to be tried again.
  readCredentials(broker);
  return broker;
}

export function lostAfterOf(text: string): number {
  const ms = parseDuration(text) ?? 0;
  if (ms < SECOND) throw new InputError("--lost-after must be a duration of 1s or more, such as 10m");
  return ms;
}

export function checkGatewayNames(names: readonly string[]): string[] {
  for (const name of names) {
    const { error } = gatewayName.safeParse(name);
    if (error) throw new InputError(`${JSON.stringify(name)} is not a gateway's name; ${error.issues[0].message}`);
  }
  return [...new Set(names)];
}

/** A colon is in no gateway's name, so an operator never takes over an agent's session. */
export const operatorId = (): string => `sentinode:${randomBytes(6).toString("hex")}`;
