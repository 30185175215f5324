/** SDI-12 1.4 data replies: an address, values that each begin with their sign, and perhaps a CRC. */
import { crc16 } from "./crc.js";
import { type Line, refused } from "./parsed.js";

const REPLY = /^([\da-zA-Z])((?:[-+](?:\d+(?:\.\d*)?|\.\d+))+)([@-O][@-\x7f]{2})?$/;

/** Three printable characters, of six bits each (section 4.4.12.2). */
const spell = (crc: number): string =>
  String.fromCharCode(...[12, 6, 0].map((shift) => 0x40 | ((crc >> shift) & 0x3f)));

export function parseSdi12(text: string): Line | undefined {
  const [, address, data, crc] = REPLY.exec(text) ?? [];
  if (!address) return undefined;
  if (crc && crc !== spell(crc16(address + data))) return refused("bad checksum");
  const values = data.split(/(?=[-+])/).map(Number);
  return { format: "columns", values, lead: address, hasChecksum: crc !== undefined };
}
