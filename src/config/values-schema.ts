/** The options of the current values, as JSON and as Sparkplug B. */
import * as z from "zod";
import { channelName } from "../detect/options.js";
import { duration, SECOND } from "../model/duration.js";

const period = duration.refine((ms) => ms >= SECOND, { error: "use 1s or more" });

const reporting = {
  interval: period.prefault("10s").describe("The least time between two messages of values"),
  heartbeat: period.prefault("15m").describe("The time after which values are sent though none has moved far"),
  channels: z
    .preprocess((one) => (Array.isArray(one) ? one : [one]), z.array(channelName).max(1000))
    .optional()
    .describe("The channels to send, by default all; * stands for any text"),
};

export const valuesOptions = z.strictObject(reporting);

export type ValuesOptions = z.output<typeof valuesOptions>;
