import type { Chip, Measurement } from "./chip.js";

export async function tmp102(chip: Chip): Promise<Measurement> {
  const word = (await chip.read(2, 0x00)).readInt16BE();
  // The last bit marks the extended format, of 13 bits instead of 12.
  return { temperature: (word >> (word & 1 ? 3 : 4)) / 16 };
}

export async function mcp9808(chip: Chip): Promise<Measurement> {
  // Three alarm flags, then a signed number of 13 bits.
  const word = (await chip.read(2, 0x05)).readUInt16BE();
  return { temperature: ((word & 0x0fff) - (word & 0x1000)) / 16 };
}
