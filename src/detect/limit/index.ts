import * as z from "zod";
import { duration, formatDuration } from "../../model/duration.js";
import { channelName, commonOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { LimitWatch } from "./limit-watch.js";
import { StateWatch } from "./state-watch.js";

export const limitOptions = z
  .strictObject({
    type: z.literal("limit"),
    channel: channelName.describe("The channel to watch"),
    above: z.number().optional().describe("Alarm above this value"),
    below: z.number().optional().describe("Alarm below this value"),
    is: z
      .union([z.string().trim().min(1).max(100), z.number(), z.boolean()], { error: "use a state, such as open" })
      .transform(String)
      .optional()
      .describe("In place of those: alarm in this state, which is one of the channel's `states`, a text or a value"),
    for: duration.prefault("0s").describe("How long the limit must be exceeded before the alarm"),
    hysteresis: z
      .number()
      .min(0)
      .optional()
      .describe("How far back inside the limit the value must come to clear; by default three times its noise"),
    clearAfter: duration
      .optional()
      .describe("Clears too once the value has been inside the limit for this long, however near it"),
    worseBy: z.number().positive().optional().describe("Pages again each time the value has gone this much further"),
    ...commonOptions,
  })
  .refine((options) => options.above !== undefined || options.below !== undefined || options.is !== undefined, {
    error: "give `above`, `below` or both; or `is`, for a state",
  })
  .refine(
    ({ is, above, below, hysteresis, clearAfter, worseBy }) =>
      is === undefined || (above ?? below ?? hysteresis ?? clearAfter ?? worseBy) === undefined,
    { path: ["is"], error: "a state has no `above`, `below`, `hysteresis`, `clearAfter` or `worseBy`" },
  )
  .refine(({ above = Infinity, below = -Infinity }) => below < above, {
    path: ["below"],
    error: "use a value less than `above`: the watch alarms outside the range between the two",
  });

export type LimitOptions = z.output<typeof limitOptions>;

export const limit: WatchType<LimitOptions> = {
  options: limitOptions,
  isExact: true,
  channels: (options) => [options.channel],
  describe({ channel, above, below, is, for: holdMs }): string {
    const sides = [
      above !== undefined && `above ${above}`,
      below !== undefined && `below ${below}`,
      is && `is ${is}`,
    ].filter(Boolean);
    return `${channel} ${sides.join(" or ")}${holdMs > 0 ? ` for ${formatDuration(holdMs)}` : ""}`;
  },
  memoryBytes: () => 1024,
  create: (options, { channels: [label] }) =>
    options.is === undefined
      ? new LimitWatch({ ...options, holdMs: options.for }, label)
      : new StateWatch(options.is, options.for, label),
};
