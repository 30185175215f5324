import * as z from "zod";
import { duration, formatDuration } from "../../model/duration.js";
import { channelName, commonOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { LimitWatch } from "./limit-watch.js";

export const limitOptions = z
  .strictObject({
    type: z.literal("limit"),
    channel: channelName.describe("The channel to watch"),
    above: z.number().optional().describe("Alarm above this value"),
    below: z.number().optional().describe("Alarm below this value"),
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
  .refine((options) => options.above !== undefined || options.below !== undefined, {
    error: "give `above`, `below` or both",
  })
  .refine(({ above = Infinity, below = -Infinity }) => below < above, {
    path: ["below"],
    error: "use a value less than `above`: the watch alarms outside the range between the two",
  });

export type LimitOptions = z.output<typeof limitOptions>;

export const limit: WatchType<LimitOptions> = {
  options: limitOptions,
  isExact: true,
  channels: (options) => [options.channel],
  describe({ channel, above, below, for: holdMs }): string {
    const sides = [above !== undefined && `above ${above}`, below !== undefined && `below ${below}`].filter(Boolean);
    return `${channel} ${sides.join(" or ")}${holdMs > 0 ? ` for ${formatDuration(holdMs)}` : ""}`;
  },
  memoryBytes: () => 1024,
  create: (options, context) => new LimitWatch({ ...options, holdMs: options.for }, context.channels[0]),
};
