/** The barometers of TE and NXP. The coefficients have the names that their data sheets give them. */
import { BAD_CHECKSUM, type Chip, type Measurement, NOT_MEASURED } from "./chip.js";

export async function ms5611(chip: Chip): Promise<Measurement> {
  const convert = async (command: number): Promise<number> => {
    await chip.write(command);
    await chip.wait(12);
    const raw = (await chip.read(3, 0x00)).readUIntBE(0, 3);
    if (raw === 0) throw new Error(NOT_MEASURED);
    return raw;
  };
  // A reset loads the coefficients.
  await chip.write(0x1e);
  await chip.wait(5);
  const prom: number[] = [];
  for (let register = 0xa0; register <= 0xae; register += 2) prom.push((await chip.read(2, register)).readUInt16BE());
  if (promChecksum(prom) !== (prom[7] & 0x0f)) throw new Error(BAD_CHECKSUM);
  const [, c1, c2, c3, c4, c5, c6] = prom;
  const [d1, d2] = [await convert(0x48), await convert(0x58)];

  const dT = d2 - c5 * 2 ** 8;
  const hundredths = 2000 + (dT * c6) / 2 ** 23;
  // The second order, below 20 °C and again below −15 °C.
  const [cool, cold] = [2000, -1500].map((edge) => Math.min(hundredths - edge, 0) ** 2);
  const offset = c2 * 2 ** 16 + (c4 * dT) / 2 ** 7 - 2.5 * cool - 7 * cold;
  const sensitivity = c1 * 2 ** 15 + (c3 * dT) / 2 ** 8 - 1.25 * cool - 5.5 * cold;
  return {
    temperature: (hundredths - (cool > 0 ? dT ** 2 / 2 ** 31 : 0)) / 100,
    pressure: ((d1 * sensitivity) / 2 ** 21 - offset) / 2 ** 15 / 1000,
  };
}

/** The CRC by x⁴ + x + 1 of all but the last byte. */
function promChecksum(prom: number[]): number {
  let remainder = 0;
  for (let bit = 0; bit < 124; bit++) {
    remainder = (remainder << 1) | (bit < 120 ? (prom[bit >> 4] >> (15 - (bit % 16))) & 1 : 0);
    if (remainder & 0x10) remainder ^= 0x13;
  }
  return remainder;
}

export async function mpl115a2(chip: Chip): Promise<Measurement> {
  await chip.write(0x12, 0x00);
  await chip.wait(5);
  const [data, trim] = [await chip.read(4, 0x00), await chip.read(8, 0x04)];
  const [p, t] = [data.readUInt16BE(0) >> 6, data.readUInt16BE(2) >> 6];
  if (p === 0 && t === 0) throw new Error(NOT_MEASURED);
  const [a0, b1, b2, c12] = [3, 13, 14, 24].map((point, index) => trim.readInt16BE(2 * index) / 2 ** point);
  return {
    // The thermometer is not calibrated: 472 counts at 25 °C is only typical.
    temperature: 25 - (t - 472) / 5.35,
    pressure: 50 + ((a0 + (b1 + c12 * t) * p + b2 * t) * 65) / 1023,
  };
}
