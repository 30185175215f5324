import type { Quantity } from "./chips/chip.js";

type Entry = { address: number; quantities: Quantity[] };

const at = (address: number, ...quantities: Quantity[]): Entry => ({ address, quantities });

/** Each I2C chip's usual address, and what it measures. */
export const CONTROLLERS = {
  BME280: at(0x77, "temperature", "humidity", "pressure"),
  BMP280: at(0x77, "temperature", "pressure"),
  BMP180: at(0x77, "temperature", "pressure"),
  MS5611: at(0x77, "temperature", "pressure"),
  MPL115A2: at(0x60, "temperature", "pressure"),
  SHT31D: at(0x44, "temperature", "humidity"),
  HTU21D: at(0x40, "temperature", "humidity"),
  SI7021: at(0x40, "temperature", "humidity"),
  HIH6130: at(0x27, "temperature", "humidity"),
  MPU6050: at(0x68, "x", "y", "z", "temperature"),
  TMP102: at(0x48, "temperature"),
  MCP9808: at(0x18, "temperature"),
  BH1750: at(0x23, "light"),
  TSL2561: at(0x39, "light"),
};

export type Controller = keyof typeof CONTROLLERS;
