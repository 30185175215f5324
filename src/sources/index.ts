/** The table of source types. A new one is a folder and a line in each of the two lists. */
import * as z from "zod";
import { bridge } from "./bridge/index.js";
import { bridgeOptions } from "./bridge/options.js";
import { command } from "./command/index.js";
import { commandOptions } from "./command/options.js";
import { firmata } from "./firmata/index.js";
import { firmataOptions } from "./firmata/options.js";
import { gpio } from "./gpio/index.js";
import { gpioOptions } from "./gpio/options.js";
import { modbus } from "./modbus/index.js";
import { modbusOptions } from "./modbus/options.js";
import { mqtt } from "./mqtt/index.js";
import { mqttOptions } from "./mqtt/options.js";
import { serial } from "./serial/index.js";
import { serialOptions } from "./serial/options.js";
import type { SourceType } from "./source-type.js";
import { sysfs } from "./sysfs/index.js";
import { sysfsOptions } from "./sysfs/options.js";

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
