import * as z from "zod";
import { listNames } from "../../model/text.js";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { ArrayWatch, DEFAULT_WINDOW } from "./array-watch.js";

export const MAX_ARRAY_CHANNELS = 768;

export const arrayOptions = z
  .strictObject({
    type: z.literal("array"),
    channels: z
      .array(channelName)
      .min(2, { error: "name at least two channels; for one, use a `change` watch" })
      .max(MAX_ARRAY_CHANNELS, { error: `name at most ${MAX_ARRAY_CHANNELS} channels` })
      .refine((names) => new Set(names).size === names.length, { error: "name each channel once" })
      .describe("The channels of the array"),
    method: z
      .enum(["cusum", "eigenvalue"])
      .optional()
      .describe("Subspace CUSUM (the default), or the largest-eigenvalue chart"),
    window: z.int().min(10).max(500).optional().describe("Frames from which the new direction is estimated"),
    strength: z
      .number()
      .min(0.1)
      .max(100)
      .optional()
      .describe("The weakest component of interest: its variance, in units of one channel's noise"),
    known: z
      .array(z.number())
      .optional()
      .describe("A component to ignore: how much each channel moves with it, in the channel's own unit"),
    lone: z.boolean().optional().describe("Whether one sensor that moves alone is reported; true by default"),
    ...statisticalOptions,
  })
  .refine(({ known, channels }) => !known || (known.length === channels.length && known.some((part) => part !== 0)), {
    path: ["known"],
    error: "give one number for each channel, not all of them 0",
  });

export type ArrayOptions = z.output<typeof arrayOptions>;

export const array: WatchType<ArrayOptions> = {
  options: arrayOptions,
  wholeFrames: true,
  channels: (options) => options.channels,
  describe: ({ channels }) => `a new shared movement of ${listNames(channels)}`,
  memoryBytes: ({ channels, window = DEFAULT_WINDOW }) => 16_000 + channels.length * (12_000 + 8 * window),
  create: (options, { channels, sensitivity }) => new ArrayWatch({ ...options, sensitivity }, channels),
};
