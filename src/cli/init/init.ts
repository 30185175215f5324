import { existsSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseDuration } from "../../model/duration.js";
import { InputError, messageOf } from "../../model/errors.js";
import { listNames, printable, withUnit } from "../../model/text.js";
import { print } from "../terminal.js";
import type { BrokerFlags } from "./broker.js";
import type { Survey } from "./findings.js";

interface InitFlags extends BrokerFlags {
  config: string;
  baud?: string;
  wait?: string;
}

const REMARKS: Record<string, string> = {
  fields: "the columns' names, yours to change",
  device: "the fields that tell its devices apart",
  pins: "a name for each pin that is wired",
};

export async function init(where: string | undefined, flags: InitFlags): Promise<void> {
  if (existsSync(flags.config)) throw new InputError(`${flags.config} exists; name another file with --config`);
  const isBroker = where?.includes("://") === true;
  const waitMs = parseDuration(flags.wait ?? (isBroker ? "30s" : "6s"));
  if (!waitMs) throw new InputError(`--wait ${flags.wait} is no duration; give it with its unit, such as 30s`);
  if (flags.topic !== undefined && !isBroker) throw new InputError("name the broker too, as in mqtt://localhost");
  const [passwordFile, caFile] = [flags.passwordFile, flags.caFile].map((file) => file && resolve(file));
  const survey =
    where && isBroker
      ? await (await import("./broker.js")).surveyBroker(where, { ...flags, passwordFile, caFile }, waitMs)
      : await (await import("./port.js")).surveyPort(where, flags.baud, waitMs, flags.wait === undefined);
  try {
    writeFileSync(flags.config, configText(survey), { flag: "wx" });
  } catch (error) {
    throw new InputError(`${flags.config} cannot be written (${messageOf(error)}); name another file with --config`);
  }
  const { format, findings } = survey;
  const names = [...findings.channels().keys()];
  await print(`Found ${format}${names.length > 0 ? `: ${listNames(names, 12)}` : ""}.`);
  if (findings.unread) await print(`Not read: ${findings.unread}`);
  await print(`Wrote ${flags.config}. Start with: ${startCommand(flags.config)}`);
}

const startCommand = (config: string): string =>
  resolve(config) === "/etc/sentinode/config.yaml"
    ? "sudo systemctl start sentinode"
    : `sentinode run --config ${config}`;

function spell(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(spell).join(", ")}]`;
  return typeof value === "string" && /^(?:serial|bridge|firmata|mqtt|even)$/.test(value)
    ? value
    : printable(JSON.stringify(value));
}

function configText({ name, options, format, findings }: Survey): string {
  const channels = [...findings.channels()];
  const first = channels.find(([, { value }]) => typeof value === "number")?.[0] ?? "a0";
  const settings = Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `    ${key}: ${spell(value)}${REMARKS[key] ? ` # ${REMARKS[key]}` : ""}\n`);
  const seen = channels.map(
    ([channel, { value, unit }]) =>
      `    #   ${printable(withUnit(`${channel} = ${value instanceof Float64Array ? `${value.length} numbers` : value}`, unit))}\n`,
  );
  return `# Check this file with \`sentinode check --config FILE\`, and start it with \`sentinode run --config FILE\`.
sources:
  ${name}:
${settings.join("")}${seen.length > 0 ? `    # It sent ${format}:\n${seen.join("")}` : ""}
# Without a broker, events are stored here, and \`sentinode events\` lists them.
# mqtt:
#   url: mqtt://localhost:1883

# Every field is a channel. List one only to rename, scale or clean it.
# channels:
#   level: { field: ${spell(first)}, unit: cm, scale: 0.1 }

# Every channel is watched by default. This keeps it so when you add watches of your own.
defaults: true
# watches:
#   full: { type: limit, channel: level, above: 90, for: 1m }
`;
}
