/** Bosch's barometers. The coefficients have the names that their data sheets give them. */
import { type Chip, type Measurement, NOT_MEASURED, percent } from "./chip.js";

/** What a BMP280 or BME280 holds before its first conversion. */
const SKIPPED = 0x80000;
const SKIPPED_HUMIDITY = 0x8000;

export const bmp280 = (chip: Chip): Promise<Measurement> => measure280(chip, false);
export const bme280 = (chip: Chip): Promise<Measurement> => measure280(chip, true);

async function measure280(chip: Chip, hasHumidity: boolean): Promise<Measurement> {
  // One forced conversion, each quantity oversampled 16 times, takes up to 113 ms.
  if (hasHumidity) await chip.write(0xf2, 0x05);
  await chip.write(0xf4, 0xb5);
  await chip.wait(120);
  const data = await chip.read(hasHumidity ? 8 : 6, 0xf7);
  const [rawPressure, rawTemperature] = [data.readUIntBE(0, 3) >> 4, data.readUIntBE(3, 3) >> 4];
  if (rawPressure === SKIPPED && rawTemperature === SKIPPED) throw new Error(NOT_MEASURED);

  const trim = await chip.read(26, 0x88);
  const [t1, p1] = [trim.readUInt16LE(0), trim.readUInt16LE(6)];
  const [, t2, t3, , p2, p3, p4, p5, p6, p7, p8, p9] = Array.from({ length: 12 }, (_, at) => trim.readInt16LE(2 * at));
  const rise = rawTemperature / 2 ** 14 - t1 / 2 ** 10;
  const fine = rise * t2 + (rise / 8) ** 2 * t3;
  const t = fine / 2 - 64_000;
  const offset = 16 * p4 + (p5 * t) / 2 ** 13 + (p6 * t * t) / 2 ** 29;
  const sensitivity = p1 * (1 + (p2 * t) / 2 ** 34 + (p3 * t * t) / 2 ** 53);
  const p = (6250 * (2 ** 20 - rawPressure - offset)) / sensitivity;
  const pascals = p + (p7 + (p8 * p) / 2 ** 15 + (p9 * p * p) / 2 ** 31) / 16;
  const measurement = { temperature: fine / 5120, pressure: pascals / 1000 };
  if (!hasHumidity) return measurement;

  // A BMP280 that was sold as a BME280 has no humidity, but the rest is right.
  const [rawHumidity, humidityTrim] = [data.readUInt16BE(6), await chip.read(7, 0xe1)];
  if (rawHumidity === SKIPPED_HUMIDITY || humidityTrim.readInt16LE(0) === 0) return measurement;
  return { ...measurement, humidity: humidityOf(rawHumidity, fine - 76_800, trim[25], humidityTrim) };
}

function humidityOf(raw: number, t: number, h1: number, trim: Buffer): number {
  const [h2, h3, h6] = [trim.readInt16LE(0), trim[2], trim.readInt8(6)];
  // Two signed numbers of 12 bits share the byte between them.
  const [h4, h5] = [16 * trim.readInt8(3) + (trim[4] & 0x0f), 16 * trim.readInt8(5) + (trim[4] >> 4)];
  const gain = (h2 / 2 ** 16) * (1 + ((h6 * t) / 2 ** 26) * (1 + (h3 * t) / 2 ** 26));
  const linear = (raw - 64 * h4 - (h5 * t) / 2 ** 14) * gain;
  return percent(linear * (1 - (h1 * linear) / 2 ** 19));
}

export async function bmp180(chip: Chip): Promise<Measurement> {
  const convert = async (command: number, ms: number): Promise<number> => {
    await chip.write(0xf4, command);
    await chip.wait(ms);
    return (await chip.read(3, 0xf6)).readUIntBE(0, 3);
  };
  const trim = await chip.read(22, 0xaa);
  const [ac1, ac2, ac3, , , , b1, b2, , mc, md] = Array.from({ length: 11 }, (_, at) => trim.readInt16BE(2 * at));
  const [ac4, ac5, ac6] = [6, 8, 10].map((at) => trim.readUInt16BE(at));
  const before = (await chip.read(2, 0xf6)).readUInt16BE();
  const rawTemperature = (await convert(0x2e, 6)) >> 8;
  // Oversampled eight times, which adds three bits below the point.
  const rawPressure = ((await convert(0xf4, 28)) >> 5) / 8;
  // Both results come in one register, so after a lost command it still holds the other quantity.
  if (rawTemperature === before || rawTemperature === Math.floor(rawPressure)) throw new Error(NOT_MEASURED);

  const rise = ((rawTemperature - ac6) * ac5) / 2 ** 15;
  const b5 = rise + (mc * 2 ** 11) / (rise + md);
  const t = b5 - 4000;
  const offset = ac1 + (ac2 * t) / 2 ** 13 + (b2 * t * t) / 2 ** 25;
  const sensitivity = ac4 * (1 + (ac3 * t) / 2 ** 30 + (b1 * t * t) / 2 ** 45);
  const p = (100_000 * (rawPressure - offset)) / sensitivity;
  const pascals = p + (3791 - (7357 * p) / 2 ** 16 + (3038 * p * p) / 2 ** 32) / 16;
  return { temperature: b5 / 160, pressure: pascals / 1000 };
}
