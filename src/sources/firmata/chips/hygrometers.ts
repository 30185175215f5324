import { BAD_CHECKSUM, type Chip, type Measurement, NOT_MEASURED, percent } from "./chip.js";

export async function sht31d(chip: Chip): Promise<Measurement> {
  await chip.write(0x24, 0x00);
  await chip.wait(20);
  const data = await chip.read(6);
  const [temperature, humidity] = [0, 3].map((at) => checkedWord(data.subarray(at), 0xff) / 65_535);
  return { temperature: 175 * temperature - 45, humidity: 100 * humidity };
}

/** The Si7021 has the same commands and formulas. */
export async function htu21d(chip: Chip): Promise<Measurement> {
  const convert = async (command: number, ms: number): Promise<number> => {
    await chip.write(command);
    await chip.wait(ms);
    // The last two bits are a status.
    return (checkedWord(await chip.read(3), 0x00) & 0xfffc) / 65_536;
  };
  const [temperature, humidity] = [await convert(0xf3, 55), await convert(0xf5, 30)];
  return { temperature: 175.72 * temperature - 46.85, humidity: percent(125 * humidity - 6) };
}

export async function hih6130(chip: Chip): Promise<Measurement> {
  await chip.write(0x00);
  await chip.wait(60);
  const data = await chip.read(4);
  // The first two bits are zero unless the data is stale or the chip is in command mode.
  if (data[0] >> 6 !== 0) throw new Error(NOT_MEASURED);
  const [humidity, temperature] = [data.readUInt16BE(0) / 16_382, (data.readUInt16BE(2) >> 2) / 16_382];
  return { temperature: 165 * temperature - 40, humidity: percent(100 * humidity) };
}

/** Two bytes, then their CRC by x⁸ + x⁵ + x⁴ + 1. */
function checkedWord(bytes: Buffer, initial: number): number {
  const word = bytes.readUInt16BE();
  let remainder = word ^ (initial << 8);
  for (let bit = 0; bit < 16; bit++) remainder = remainder & 0x8000 ? (remainder << 1) ^ 0x13100 : remainder << 1;
  if (remainder >> 8 !== bytes[2]) throw new Error(BAD_CHECKSUM);
  return word;
}
