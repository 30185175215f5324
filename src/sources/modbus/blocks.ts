import type { Register } from "./options.js";

/** Neighbouring registers of one device, which one request reads. */
export interface Block {
  unitId: number;
  table: Register["table"];
  address: number;
  length: number;
  fields: [string, Register][];
}

/** Many devices take fewer than the protocol's 125. */
const MAX_LENGTH = 32;

const isBit = ({ table }: Register): boolean => table === "coil" || table === "discrete";
const lengthOf = (register: Register): number => (isBit(register) ? 1 : Number(register.format.slice(-2)) / 16);

/** Gaps are never bridged, since a device may refuse an address that it does not use. */
export function planBlocks(registers: [string, Register][], usualUnit: number): Block[] {
  const blocks: Block[] = [];
  for (const [name, register] of registers.toSorted(([, a], [, b]) => a.address - b.address)) {
    const { unitId = usualUnit, table, address } = register;
    const end = address + lengthOf(register);
    let block = blocks.findLast((other) => other.unitId === unitId && other.table === table);
    if (!block || address > block.address + block.length || end - block.address > MAX_LENGTH) {
      block = { unitId, table, address, length: 0, fields: [] };
      blocks.push(block);
    }
    block.length = Math.max(block.length, end - block.address);
    block.fields.push([name, register]);
  }
  return blocks;
}

export function decode(register: Register, block: Block, data: readonly (number | boolean)[]): number | null {
  const start = register.address - block.address;
  const words = data.slice(start, start + lengthOf(register)).map(Number);
  if (isBit(register)) return words[0];
  if (register.wordOrder === "little") words.reverse();
  const bytes = Buffer.from(words.flatMap((word) => [word >> 8, word & 0xff]));
  const value = Number(READERS[register.format](bytes));
  return Number.isFinite(value) ? value : null;
}

const READERS: Record<Register["format"], (bytes: Buffer) => number | bigint> = {
  uint16: (bytes) => bytes.readUInt16BE(),
  int16: (bytes) => bytes.readInt16BE(),
  uint32: (bytes) => bytes.readUInt32BE(),
  int32: (bytes) => bytes.readInt32BE(),
  // The shortest decimal that is the same float: 21.3, not 21.299999237.
  float32(bytes) {
    const exact = bytes.readFloatBE();
    return (
      [7, 8].map((digits) => Number(exact.toPrecision(digits))).find((short) => Math.fround(short) === exact) ?? exact
    );
  },
  uint64: (bytes) => bytes.readBigUInt64BE(),
  int64: (bytes) => bytes.readBigInt64BE(),
  float64: (bytes) => bytes.readDoubleBE(),
};
