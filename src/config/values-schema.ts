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

const sparkplugId = z.string().regex(/^[^+#/\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]{1,100}$/u, {
  error: "use up to 100 characters, without +, # or /",
});

export const sparkplugOptions = z.strictObject({
  group: sparkplugId
    .refine((id) => id !== "STATE", { error: "use another name: hosts publish under that one" })
    .default("sentinode")
    .describe("The group id"),
  node: sparkplugId.optional().describe("The edge node id; by default the gateway's name"),
  primaryHost: sparkplugId.optional().describe("The id of a host application; values are sent only while it is online"),
  ...reporting,
});

export type SparkplugOptions = z.output<typeof sparkplugOptions>;
export type ValuesOptions = z.output<typeof valuesOptions>;
