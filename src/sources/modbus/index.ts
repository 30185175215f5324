import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import { describePort } from "../serial/port-options.js";
import type { SourceType } from "../source-type.js";
import type { ModbusOptions } from "./options.js";

export const modbus: SourceType<ModbusOptions> = {
  describe(options): string {
    const protocol = options.rtuOverTcp ? "RTU over TCP" : "TCP";
    const where = options.host ? `${protocol} at ${options.host}:${options.port}` : `RTU on ${describePort(options)}`;
    return `${listNames(Object.keys(options.registers))} over Modbus ${where}, every ${formatDuration(options.interval)}`;
  },
  fields: ({ registers }) => Object.keys(registers),
  create: async (options, host) => new (await import("./modbus-source.js")).ModbusSource(options, host),
};
