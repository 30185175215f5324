/** Options that several source types share. */
import * as z from "zod";
import { DAY, duration } from "../model/duration.js";

export const fieldName = z.string().min(1).max(200);

/** A duration that a timer can hold. */
export const period = duration.refine((ms) => ms >= 10 && ms <= 7 * DAY, { error: "use a duration from 10ms to 7d" });

export const interval = (usual: string): z.ZodPrefault<typeof period> =>
  period.prefault(usual).describe("The time between readings");

export const timeout = (usual: string): z.ZodPrefault<typeof period> =>
  period.prefault(usual).describe("How long to wait for an answer");

export const warmup = duration
  .refine((ms) => ms <= 600_000, { error: "use 10m or less" })
  .prefault("0s")
  .describe("How long the sensor must be powered before it is read");

export const powerActive = z
  .enum(["high", "low"])
  .default("high")
  .describe("The level of the power pin that switches the sensor on");

/** Fields by name: at least one, and at most `most`. */
export function fieldTable<Field extends z.ZodType>(field: Field, most: number): z.ZodRecord<z.ZodString, Field> {
  const fits = (table: object): boolean => Object.keys(table).length > 0 && Object.keys(table).length <= most;
  return z.record(fieldName, field).refine(fits, { error: `give from 1 to ${most} entries` });
}

export const debounce = duration
  .refine((ms) => ms <= 10_000, { error: "use 10s or less" })
  .prefault("5ms")
  .describe("How long a level must hold before it counts");
