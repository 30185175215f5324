/** What each of johnny-five's I2C controllers measures: the component and the property that hold it, and its unit. */
export const QUANTITIES = {
  temperature: ["thermometer", "celsius", "°C"],
  humidity: ["hygrometer", "relativeHumidity", "%"],
  pressure: ["barometer", "pressure", "kPa"],
  light: ["light", "lux", "lx"],
  x: ["accelerometer", "x", "g"],
  y: ["accelerometer", "y", "g"],
  z: ["accelerometer", "z", "g"],
} as const;

export type Quantity = keyof typeof QUANTITIES;
type Entry = { kind: "Multi" | "Thermometer" | "Light"; address: number; quantities: Quantity[] };

const multi = (address: number, ...quantities: Quantity[]): Entry => ({ kind: "Multi", address, quantities });

export const CONTROLLERS = {
  BME280: multi(0x77, "temperature", "humidity", "pressure"),
  BMP280: multi(0x77, "temperature", "pressure"),
  BMP180: multi(0x77, "temperature", "pressure"),
  MS5611: multi(0x77, "temperature", "pressure"),
  MPL115A2: multi(0x60, "temperature", "pressure"),
  SHT31D: multi(0x44, "temperature", "humidity"),
  HTU21D: multi(0x40, "temperature", "humidity"),
  SI7021: multi(0x40, "temperature", "humidity"),
  HIH6130: multi(0x27, "temperature", "humidity"),
  MPU6050: multi(0x68, "x", "y", "z", "temperature"),
  TMP102: { kind: "Thermometer", address: 0x48, quantities: ["temperature"] },
  MCP9808: { kind: "Thermometer", address: 0x18, quantities: ["temperature"] },
  BH1750: { kind: "Light", address: 0x23, quantities: ["light"] },
  TSL2561: { kind: "Light", address: 0x39, quantities: ["light"] },
} satisfies Record<string, Entry>;

export type Controller = keyof typeof CONTROLLERS;
