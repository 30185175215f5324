import * as z from "zod";
import { fieldTable, interval, timeout } from "../options.js";
import { framingShape, portShape } from "../serial/port-options.js";

const unitId = z.int().min(0).max(255);

const register = z
  .strictObject({
    address: z.int().min(0).max(65_535).describe("Counted from 0, as on the wire: a manual's 40001 is 0"),
    table: z.enum(["holding", "input", "coil", "discrete"]).default("holding").describe("The kind of register"),
    format: z
      .enum(["uint16", "int16", "uint32", "int32", "float32", "uint64", "int64", "float64"])
      .default("uint16")
      .describe("How the registers hold the number"),
    wordOrder: z.enum(["big", "little"]).default("big").describe("big if the first register is the most significant"),
    scaleFactor: z
      .int()
      .min(0)
      .max(65_535)
      .optional()
      .describe("The address of a register that holds a power of ten to multiply by, as in SunSpec"),
    notImplemented: z
      .boolean()
      .optional()
      .describe(
        "Whether SunSpec's codes, such as 0xFFFF, mean no reading; by default from address 40000 on, or with `scaleFactor`",
      ),
    unitId: unitId.optional().describe("The device on the bus, if it is not the source's"),
  })
  .refine(({ address, scaleFactor = address }) => Math.abs(scaleFactor - address) <= 120, {
    path: ["scaleFactor"],
    error: "give an address within 120 of the value's, so that one request reads both",
  });

export const modbusOptions = z
  .strictObject({
    type: z.literal("modbus"),
    host: z.string().min(1).optional().describe("The server, for Modbus TCP"),
    port: z.int().min(1).max(65_535).default(502).describe("The server's TCP port"),
    ...portShape(9600),
    ...framingShape,
    unitId: unitId.default(1).describe("The device's address on the bus"),
    registers: fieldTable(register, 1024).describe("Each field and its register"),
    interval: interval("1s"),
    timeout: timeout("1s"),
  })
  .refine(({ host, path, serialNumber }) => [host, path, serialNumber].filter(Boolean).length === 1, {
    error: "give `host` for Modbus TCP, or `path` or `serialNumber` for Modbus RTU",
  });

export type ModbusOptions = z.output<typeof modbusOptions>;
export type Register = z.output<typeof register>;
