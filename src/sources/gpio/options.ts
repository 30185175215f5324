import * as z from "zod";
import { debounce, fieldTable, interval, powerActive, warmup } from "../options.js";

const HINT = "use a line's name, such as GPIO17, or its number on the chip";
const lineId = z.union([z.int().min(0), z.string().regex(/^\w[\w .-]*$/, { error: HINT })], { error: HINT });

const line = z
  .strictObject({
    line: lineId.describe("The line's name, such as GPIO17, or its number on the chip"),
    mode: z.enum(["level", "count"]).default("level").describe("count gives the falling edges in each interval"),
    bias: z.enum(["pull-up", "pull-down", "disabled"]).optional().describe("The resistor; by default left as it is"),
    debounce,
    power: lineId.optional().describe("A line that powers the sensor; for an expensive channel, only while it is read"),
    powerActive,
    warmup,
  })
  .refine(({ mode, power }) => mode === "level" || power === undefined, {
    path: ["power"],
    error: "leave it out: a counter must be powered all the time",
  });

export const gpioOptions = z.strictObject({
  type: z.literal("gpio"),
  chip: z
    .string()
    .min(1)
    .optional()
    .describe("The label or name of the chip of numbered lines; by default a Pi's header"),
  lines: fieldTable(line, 32).describe("Each field and its line"),
  interval: interval("1s"),
});

export type GpioOptions = z.output<typeof gpioOptions>;
export type LineOptions = z.output<typeof line>;
