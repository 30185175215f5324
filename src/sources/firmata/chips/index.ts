/** The drivers are ours: johnny-five's convert wrongly, check nothing, and stop at the first read that fails. */
import type { Controller } from "../controllers.js";
import { mpu6050 } from "./accelerometer.js";
import { mpl115a2, ms5611 } from "./barometers.js";
import { bme280, bmp180, bmp280 } from "./bosch.js";
import type { Driver } from "./chip.js";
import { hih6130, htu21d, sht31d } from "./hygrometers.js";
import { bh1750, tsl2561 } from "./light.js";
import { mcp9808, tmp102 } from "./thermometers.js";

export const DRIVERS: Record<Controller, Driver> = {
  BME280: bme280,
  BMP280: bmp280,
  BMP180: bmp180,
  MS5611: ms5611,
  MPL115A2: mpl115a2,
  SHT31D: sht31d,
  HTU21D: htu21d,
  SI7021: htu21d,
  HIH6130: hih6130,
  MPU6050: mpu6050,
  TMP102: tmp102,
  MCP9808: mcp9808,
  BH1750: bh1750,
  TSL2561: tsl2561,
};
