import * as z from "zod";
import { listNames } from "../../model/text.js";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { RelationWatch } from "./relation-watch.js";

const MAX_PREDICTORS = 16;
const DEFAULT_ROWS = 300;

export const relationOptions = z
  .strictObject({
    type: z.literal("relation"),
    channel: channelName.describe("The channel to check"),
    against: z
      .union([z.array(channelName).min(1).max(MAX_PREDICTORS), channelName.transform((name) => [name])], {
        error: `use a list of 1 to ${MAX_PREDICTORS} channels`,
      })
      .describe("The channels that may predict it; the watch picks those that do"),
    quantile: z
      .number()
      .min(0.05)
      .max(0.95)
      .optional()
      .describe("Fit this quantile in place of the mean; 0.5, the median, shrugs off spikes"),
    learn: z
      .int()
      .min(100)
      .max(2000)
      .optional()
      .describe("The readings that the relation is learned from; 300 by default"),
    ...statisticalOptions,
  })
  .refine(({ channel, against }) => new Set([channel, ...against]).size === against.length + 1, {
    path: ["against"],
    error: "name each channel once, and not `channel` itself",
  });

export type RelationOptions = z.output<typeof relationOptions>;

export const relation: WatchType<RelationOptions> = {
  options: relationOptions,
  wholeFrames: true,
  channels: ({ channel, against }) => [channel, ...against],
  describe: ({ channel, against }) => `whether ${channel} still agrees with ${listNames(against)}`,
  memoryBytes: ({ against, learn = DEFAULT_ROWS }) => 8000 + 8 * learn * (against.length + 1),
  create: ({ quantile, learn = DEFAULT_ROWS }, { channels, sensitivity }) =>
    new RelationWatch({ quantile, rows: learn, sensitivity }, channels),
};
