import { existsSync, realpathSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseDuration } from "../../model/duration.js";
import { InputError, messageOf } from "../../model/errors.js";
import { listNames, printable } from "../../model/text.js";
import { listPorts } from "../../sources/serial/list-ports.js";
import { type Survey, survey } from "../../sources/serial/survey.js";

interface InitFlags {
  config: string;
  baud?: string;
  wait: string;
}

const USUAL_SPEEDS = [115_200, 9600, 57_600, 38_400, 19_200, 4800];

export async function init(port: string | undefined, flags: InitFlags): Promise<void> {
  if (existsSync(flags.config)) throw new InputError(`${flags.config} exists; name another file with --config`);
  const waitMs = parseDuration(flags.wait);
  if (!waitMs) throw new InputError(`--wait ${flags.wait} is no duration; give it with its unit, such as 30s`);
  if (flags.baud !== undefined && !/^[1-9]\d{2,6}$/.test(flags.baud)) {
    throw new InputError(`--baud ${flags.baud} is no speed; give a number such as 9600`);
  }
  const path = await choosePort(port);
  for (const baud of flags.baud ? [Number(flags.baud)] : USUAL_SPEEDS) {
    process.stderr.write(`Listening to ${printable(path)} at ${baud} baud\n`);
    const found = await survey({ path, baud }, waitMs);
    if (!found) continue;
    try {
      writeFileSync(flags.config, configText(path, baud, found), { flag: "wx" });
    } catch (error) {
      throw new InputError(`${flags.config} cannot be written (${messageOf(error)}); name another file with --config`);
    }
    const fields = found.fields.size > 0 ? `: ${listNames([...found.fields.keys()], 8)}` : "";
    const lines = [
      `Found ${found.format}${fields}.`,
      `Wrote ${flags.config}. Start with: sentinode run --config ${flags.config}`,
    ];
    process.stdout.write(`${lines.map(printable).join("\n")}\n`);
    return;
  }
  throw new InputError(
    `${path} sent no readings; for a slow device give --baud and a longer --wait, ` +
      "and for one that must be asked start from config/instrument.yaml or config/modbus.yaml",
  );
}

/** Prefers the name that survives replugging. */
async function choosePort(given: string | undefined): Promise<string> {
  const ports = await listPorts();
  if (given !== undefined) {
    if (!existsSync(given)) return given;
    return ports.find(({ path }) => path === realpathSync(given))?.stablePath ?? resolve(given);
  }
  const usb = ports
    .filter(({ usbId, serialNumber }) => usbId ?? serialNumber)
    .map((port) => port.stablePath ?? port.path);
  if (usb.length === 1) return usb[0];
  const cause =
    usb.length === 0 ? "no USB serial port is attached; plug the device in, or" : `there are ${listNames(usb)};`;
  throw new InputError(`${cause} name the port, as in: sentinode init /dev/ttyUSB0`);
}

const quote = (text: string): string => printable(JSON.stringify(text));

function configText(path: string, baud: number, { type, format, fields, columns }: Survey): string {
  const first = [...fields].find(([, value]) => typeof value === "number")?.[0] ?? "a0";
  const seen = [...fields].map(([name, value]) => `    #   ${printable(`${name} = ${value}`)}\n`).join("");
  const named = columns ? `    fields: [${columns.map(quote).join(", ")}] # the columns' names, yours to change\n` : "";
  const details =
    type === "serial"
      ? `    # It sent ${format}:\n${seen}${named}`
      : "    pins: # a name for each pin that is wired\n      a0: A0\n";
  return `# Check this file with \`sentinode check --config FILE\`, and start it with \`sentinode run --config FILE\`.
sources:
  board:
    type: ${type}
    path: ${quote(path)}
    baud: ${baud}
${details}
# Without a broker, events are stored here, and \`sentinode events\` lists them.
# mqtt:
#   url: mqtt://localhost:1883

# Every field is a channel. List one only to rename, scale or clean it.
# channels:
#   level: { field: ${quote(first)}, unit: cm, scale: 0.1 }

# Every channel is watched by default. This keeps it so when you add watches of your own.
defaults: true
# watches:
#   full: { type: limit, channel: level, above: 90, for: 1m }
`;
}
