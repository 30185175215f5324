import * as z from "zod";
import { checkWiring, orBarePin, pinShape } from "../board-options.js";
import { fieldTable, interval } from "../options.js";
import { namesOnePort, ONE_PORT, portShape } from "../serial/port-options.js";
import { CONTROLLERS, type Controller } from "./controllers.js";

const pin = z.strictObject({
  ...pinShape,
  mode: z.enum(["analog", "digital"]).optional().describe("By default analog for an A pin and digital for the others"),
});

const sensor = z.strictObject({
  controller: z.enum(Object.keys(CONTROLLERS) as Controller[]).describe("The chip"),
  address: z.int().min(3).max(0x77).optional().describe("The I2C address, if it is not the chip's usual one"),
});

export const firmataOptions = z
  .strictObject({
    type: z.literal("firmata"),
    ...portShape(57_600),
    pins: fieldTable(orBarePin(pin), 64).optional().describe("Each field and its pin"),
    i2c: fieldTable(sensor, 8).optional().describe("I2C sensors by name; `air` gives fields such as air.temperature"),
    interval: interval("1s"),
  })
  .refine(namesOnePort, ONE_PORT)
  .refine(({ pins, i2c }) => pins || i2c, { error: "give `pins`, `i2c` or both" })
  .superRefine(checkWiring);

export type FirmataOptions = z.output<typeof firmataOptions>;
