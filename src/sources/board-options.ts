/** The pins of an Arduino, for `bridge` and `firmata`. */
import * as z from "zod";
import { powerActive, warmup } from "./options.js";

const HINT = "use a pin such as A0, D7 or 7; pins 0 and 1 carry the serial line";

/** Reads as `A0`, or as the number of a digital pin. */
const boardPin = z
  .union([z.int(), z.string().regex(/^(?:[aA]\d\d?|[dD]?\d\d?)$/, { error: HINT })], { error: HINT })
  .transform((pin): string | number =>
    /^a/i.test(`${pin}`) ? `A${Number(`${pin}`.slice(1))}` : Number(`${pin}`.replace(/^d/i, "")),
  )
  .refine((pin) => typeof pin === "string" || (pin >= 2 && pin < 100), { error: HINT });

export const pinShape = {
  pin: boardPin.describe("The pin, such as A0 or D7"),
  pullup: z.boolean().default(false).describe("Switch on the pin's pull-up resistor"),
  power: boardPin.optional().describe("A pin that powers the sensor; for an expensive channel, only while it is read"),
  powerActive,
  warmup,
};

interface Pin {
  pin: string | number;
  mode?: string;
  power?: string | number;
}

/** Lets a bare `A0` stand for `{ pin: A0 }`. */
export const orBarePin = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value) => (typeof value === "object" ? value : { pin: value }), schema);

export const modeOf = ({ pin, mode }: Pin): string => mode ?? (typeof pin === "string" ? "analog" : "digital");

export function checkWiring({ pins = {} }: { pins?: Record<string, Pin> }, context: z.RefinementCtx): void {
  for (const [name, entry] of Object.entries(pins)) {
    const complain = (key: string, message: string): void =>
      context.addIssue({ code: "custom", path: ["pins", name, key], message });
    if (entry.mode === "analog" && typeof entry.pin === "number") complain("pin", "use an analogue pin, such as A0");
    if (Object.values(pins).some(({ pin }) => pin === entry.power))
      complain("power", "use a pin that is not an input too");
  }
}
