import { type Chip, type Measurement, NOT_MEASURED } from "./chip.js";

const POWER = 0x6b;
const ASLEEP = 0x40;
/** In the range that it starts with, ±2 g. */
const COUNTS_A_G = 16_384;

export async function mpu6050(chip: Chip): Promise<Measurement> {
  // It starts asleep, and then reads as zeros.
  if ((await chip.read(1, POWER))[0] & ASLEEP) {
    await chip.write(POWER, 0x00);
    await chip.wait(100);
  }
  const data = await chip.read(8, 0x3b);
  if (data.every((byte) => byte === 0)) throw new Error(NOT_MEASURED);
  const [x, y, z] = [0, 2, 4].map((at) => data.readInt16BE(at) / COUNTS_A_G);
  return { x, y, z, temperature: data.readInt16BE(6) / 340 + 36.53 };
}
