import * as z from "zod";
import { checkWiring, orBarePin, pinShape } from "../board-options.js";
import { debounce, fieldTable, interval } from "../options.js";
import { namesOnePort, ONE_PORT, portShape } from "../serial/port-options.js";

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
