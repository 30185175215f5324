import * as z from "zod";
import { duration } from "../../model/duration.js";
import { fieldTable, interval, timeout } from "../options.js";
import { framingShape, portShape } from "../serial/port-options.js";

const unitId = z.int().min(0).max(255);

const register = z
  .strictObject({
    address: z.int().min(0).max(65_535).describe("Counted from 0, as on the wire: a manual's 40001 is 0"),
    table: z.enum(["holding", "input", "coil", "discrete"]).default("holding").describe("The kind of register"),
    format: z
      .enum(["uint16", "int16", "uint32", "int32", "float32", "uint64", "int64", "float64", "acc16", "acc32", "acc64"])
      .default("uint16")
      .describe("How the registers hold the number; in SunSpec's accumulators, `acc`, 0 is no reading"),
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
    rtuOverTcp: z
      .boolean()
      .default(false)
      .describe("The server is a serial converter that passes RTU frames on unchanged"),
    ...portShape(9600),
    ...framingShape,
    unitId: unitId.default(1).describe("The device's address on the bus"),
    registers: fieldTable(register, 1024).describe("Each field and its register"),
    interval: interval("1s"),
    timeout: timeout("1s"),
    pause: duration
      .refine((ms) => ms <= 10_000, { error: "use 10s or less" })
      .optional()
      .describe("The time between an answer and the next request; by default 100ms for a unit that has needed it"),
  })
  .refine(({ host, path, serialNumber }) => [host, path, serialNumber].filter(Boolean).length === 1, {
    error: "give `host` for Modbus TCP, or `path` or `serialNumber` for Modbus RTU",
  })
  .refine(({ host, rtuOverTcp }) => host || !rtuOverTcp, {
    path: ["rtuOverTcp"],
    error: "give the converter's `host`, or leave this out for a serial port",
  });

export type ModbusOptions = z.output<typeof modbusOptions>;
export type Register = z.output<typeof register>;

export const usesRtuFrames = ({ host, rtuOverTcp }: ModbusOptions): boolean => !host || rtuOverTcp;
