import * as z from "zod";
import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import { checkWiring, orBarePin, pinShape } from "../board-options.js";
import { debounce, fieldTable, interval } from "../options.js";
import { describePort, namesOnePort, ONE_PORT, portShape } from "../serial/port-options.js";
import type { SourceType } from "../source-type.js";

const pin = z.strictObject({
  ...pinShape,
  mode: z
    .enum(["analog", "digital", "count"])
    .optional()
    .describe("By default analog for an A pin and digital for the others; count gives the pulses in each interval"),
  debounce,
});

export const bridgeOptions = z
  .strictObject({
    type: z.literal("bridge"),
    ...portShape(115_200),
    pins: fieldTable(orBarePin(pin), 16).describe("Each field and its pin"),
    interval: interval("1s"),
  })
  .refine(namesOnePort, ONE_PORT)
  .superRefine(checkWiring);

export type BridgeOptions = z.output<typeof bridgeOptions>;

export const bridge: SourceType<BridgeOptions> = {
  options: bridgeOptions,
  describe: (options) =>
    `${listNames(Object.keys(options.pins))} from the bridge on ${describePort(options)}, every ${formatDuration(options.interval)}`,
  create: async (options, host) => new (await import("./bridge-source.js")).BridgeSource(options, host),
};
