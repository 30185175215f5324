/** The table of source types. A new one is a folder and a line in each of the two lists. */
import * as z from "zod";
import { bridge, bridgeOptions } from "./bridge/index.js";
import { command, commandOptions } from "./command/index.js";
import { firmata, firmataOptions } from "./firmata/index.js";
import { gpio, gpioOptions } from "./gpio/index.js";
import { modbus, modbusOptions } from "./modbus/index.js";
import { mqtt, mqttOptions } from "./mqtt/index.js";
import { serial, serialOptions } from "./serial/index.js";
import type { SourceType } from "./source-type.js";
import { sysfs, sysfsOptions } from "./sysfs/index.js";

export const sourceOptions = z.discriminatedUnion("type", [
  bridgeOptions,
  commandOptions,
  firmataOptions,
  gpioOptions,
  modbusOptions,
  mqttOptions,
  serialOptions,
  sysfsOptions,
]);
export type SourceOptions = z.output<typeof sourceOptions>;

const sourceTypes = { bridge, command, firmata, gpio, modbus, mqtt, serial, sysfs };

export function typeOfSource(options: SourceOptions): SourceType<SourceOptions> {
  return sourceTypes[options.type] as SourceType<SourceOptions>;
}
