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
/** Where SunSpec's registers begin, and the largest scale factor that it allows. */
const SUNSPEC_BASE = 40_000;
const MAX_POWER = 10;

const isBit = ({ table }: Register): boolean => table === "coil" || table === "discrete";
const lengthOf = (register: Register): number => (isBit(register) ? 1 : Number(register.format.slice(-2)) / 16);

/** A device may change a scale factor at any moment, so it is read in one request with its value. */
function spanOf(register: Register): [start: number, end: number] {
  const { address, scaleFactor = address } = register;
  return [Math.min(address, scaleFactor), Math.max(address + lengthOf(register), scaleFactor + 1)];
}

/** Gaps between values are never bridged, since a device may refuse an address that it does not use. */
export function planBlocks(registers: [string, Register][], usualUnit: number): Block[] {
  const blocks: Block[] = [];
  for (const [name, register] of registers.toSorted(([, a], [, b]) => spanOf(a)[0] - spanOf(b)[0])) {
    const { unitId = usualUnit, table } = register;
    const [address, end] = spanOf(register);
    let block = blocks.findLast((other) => other.unitId === unitId && other.table === table);
    if (!block || address > block.address + block.length || end - block.address > Math.max(MAX_LENGTH, block.length)) {
      block = { unitId, table, address, length: 0, fields: [] };
      blocks.push(block);
    }
    block.length = Math.max(block.length, end - block.address);
    block.fields.push([name, register]);
  }
  return blocks;
}

/** In SunSpec's common models, every wide unsigned value with a scale factor is an accumulator. */
function codeOf({ format, address, scaleFactor }: Register): RegExp | undefined {
  if (format.startsWith("acc")) return /^0+$/;
  if (format.startsWith("int")) return /^80+$/;
  if (format.startsWith("float")) return undefined;
  return format !== "uint16" && address >= SUNSPEC_BASE && scaleFactor !== undefined ? /^(?:f+|0+)$/ : /^f+$/;
}

/** `isCode` says that the registers hold what SunSpec gives for a value that the device does not have. */
export function decode(
  register: Register,
  block: Block,
  data: readonly (number | boolean)[],
): { value: number | null; isCode?: boolean } {
  const {
    address,
    format,
    scaleFactor,
    notImplemented = scaleFactor !== undefined || address >= SUNSPEC_BASE,
  } = register;
  const start = address - block.address;
  const words = data.slice(start, start + lengthOf(register)).map(Number);
  if (isBit(register)) return { value: words[0] };
  if (register.wordOrder === "little") words.reverse();
  const bytes = Buffer.from(words.flatMap((word) => [word >> 8, word & 0xff]));
  const isCode = codeOf(register)?.test(bytes.toString("hex")) ?? false;
  const raw = isCode && (notImplemented || format.startsWith("acc")) ? Number.NaN : Number(READERS[format](bytes));
  const power = scaleFactor === undefined ? 0 : (Number(data[scaleFactor - block.address]) << 16) >> 16;
  const value = Math.abs(power) > MAX_POWER ? Number.NaN : power < 0 ? raw / 10 ** -power : raw * 10 ** power;
  return { value: Number.isFinite(value) ? value : null, isCode };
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
  acc16: (bytes) => bytes.readUInt16BE(),
  acc32: (bytes) => bytes.readUInt32BE(),
  acc64: (bytes) => bytes.readBigUInt64BE(),
};
