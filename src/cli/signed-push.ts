/** Sends a signed message to gateways, and prints their results. */
import { createPrivateKey, type KeyObject } from "node:crypto";
import { gatewayName } from "../config/schema.js";
import { DAY, parseDuration } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import { formatSize } from "../model/size.js";
import { readTextFile } from "../system/text-file.js";
import { type Outcome, Pusher } from "../uplink/pusher.js";
import { encodeUpdate, MAX_BYTES, type UpdateKind } from "../uplink/update.js";
import { type BrokerFlags, brokerFrom, checkGatewayNames, operatorId } from "./broker-flags.js";
import { say, warn } from "./terminal.js";

export interface PushOptions extends BrokerFlags {
  all?: boolean;
  sign?: string;
  unsigned?: boolean;
  configVersion?: string;
  timeout: string;
  json?: boolean;
}

export function readSigningKey({ sign, unsigned }: PushOptions): KeyObject | undefined {
  if (unsigned) return undefined;
  if (!sign)
    throw new InputError("give the private key with --sign FILE, or --unsigned for gateways that trust the broker");
  const text = readTextFile("--sign", sign);
  try {
    const key = createPrivateKey(text);
    if (key.asymmetricKeyType === "ed25519") return key;
  } catch {
    // Told below.
  }
  throw new InputError(
    `--sign ${sign}: is not an Ed25519 private key; use the .key file from: sentinode config keygen`,
  );
}

export function timeoutOf({ timeout }: PushOptions): number {
  const timeoutMs = parseDuration(timeout);
  if (timeoutMs && timeoutMs <= DAY) return timeoutMs;
  throw new InputError("--timeout must be a duration of up to a day, such as 30s or 5m");
}

interface Parcel {
  kind: UpdateKind;
  /** What to call it in a message. */
  what: string;
  text(): string;
  /** For a message whose text differs from gateway to gateway. An error is why that gateway is sent nothing. */
  address?(gateways: string[], sign: Signer): Promise<Map<string, string | Error>>;
  /** Adds to what a gateway answers. */
  explain?(outcome: Outcome): Outcome;
}

export type Signer = (gateway: string, text: string) => string;

export async function pushSigned(parcel: Parcel, names: string[], options: PushOptions): Promise<void> {
  const { kind, what, text } = parcel;
  if (names.length > 0 === Boolean(options.all))
    throw new InputError("name the gateways to update, or give --all, but not both");
  const version = Number(options.configVersion ?? Date.now());
  if (!Number.isSafeInteger(version) || version < 1)
    throw new InputError("--config-version must be a whole number from 1 up");
  const timeoutMs = timeoutOf(options);
  const config = text();
  const key = readSigningKey(options);
  const sign: Signer = (gateway, config) => encodeUpdate({ kind, gateway, version, config }, key);
  const bytes = Buffer.byteLength(sign("x".repeat(256), config));
  if (bytes > MAX_BYTES[kind]) {
    throw new InputError(
      `${what} makes an update of ${formatSize(bytes)}; the limit is ${formatSize(MAX_BYTES[kind])}`,
    );
  }

  let gateways = checkGatewayNames(names);
  let applied = 0;
  const tell = (answer: Outcome): void => {
    const outcome = parcel.explain?.(answer) ?? answer;
    const { gateway, result, reasons } = outcome;
    say(options.json ? JSON.stringify(outcome) : [`${gateway}: ${result}`, ...reasons].join("; "));
    if (result === "applied") applied += 1;
  };
  const pusher = new Pusher(brokerFrom(options), operatorId());
  try {
    await pusher.start();
    if (options.all) gateways = (await pusher.discover()).filter((name) => gatewayName.safeParse(name).success);
    if (gateways.length === 0)
      throw new Error("no gateway has a status on this broker; check the URL, and the broker's ACL");
    const own = await parcel.address?.(gateways, sign);
    for (const [gateway, message] of own ?? [])
      if (message instanceof Error) tell({ gateway, version, result: "unsent", reasons: [message.message] });
    const ready = gateways.filter((gateway) => !(own?.get(gateway) instanceof Error));
    const encode = (gateway: string): string => String(own?.get(gateway) ?? sign(gateway, config));
    if (ready.length > 0) await pusher.push(ready, { kind, version, encode, timeoutMs }, tell);
  } finally {
    await pusher.stop();
  }
  warn(`${applied} of ${gateways.length} gateways applied version ${version}`);
  if (applied < gateways.length) process.exitCode = 1;
}
