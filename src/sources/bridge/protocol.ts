/** The lines of firmware-bridge/README.md. */
import { modeOf } from "../board-options.js";
import type { BridgeOptions } from "./options.js";

export const PROTOCOL = 1;
const MODES = ["analog", "digital", "count"];
const FIRST_ANALOG = 100;
const NO_PIN = 255;

export interface BoardLine {
  type: string;
  sequence: number;
  values: (number | null)[];
}

/** CRC-16/CCITT-FALSE, in hexadecimal. */
export function checksum(body: string): string {
  let crc = 0xffff;
  for (let index = 0; index < body.length; index++) {
    crc ^= body.charCodeAt(index) << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1) & 0xffff;
  }
  return crc.toString(16).toUpperCase().padStart(4, "0");
}

export const frame = (body: string): string => `$${body}*${checksum(body)}\n`;

/** What stands before the last `$` is the rest of a line that a reset cut short. */
export function parseBoardLine(text: string): BoardLine | undefined {
  const match = /^\$([A-Z](?: (?:\d+|-))+)\*([0-9A-F]{4})$/.exec(text.slice(text.lastIndexOf("$")));
  if (!match || checksum(match[1]) !== match[2]) return undefined;
  const [type, sequence, ...values] = match[1].split(" ");
  return { type, sequence: Number(sequence), values: values.map((value) => (value === "-" ? null : Number(value))) };
}

function pinCode(pin: string | number | undefined): number {
  return typeof pin === "string" ? FIRST_ANALOG + Number(pin.slice(1)) : (pin ?? NO_PIN);
}

export function setupCommands({ pins, interval }: BridgeOptions, onDemand: ReadonlySet<string>): string[] {
  const slots = Object.entries(pins).map(([name, entry], slot) => {
    const input = [slot, MODES.indexOf(modeOf(entry)), pinCode(entry.pin), entry.pullup, entry.debounce * 1000];
    const power = [pinCode(entry.power), entry.powerActive === "low", entry.warmup, onDemand.has(name)];
    return `P ${[...input, ...power].map((argument) => Math.round(Number(argument))).join(" ")}`;
  });
  return ["C", ...slots, `G ${slots.length} ${Math.round(interval)}`];
}
