import * as z from "zod";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { DistributionWatch } from "./distribution-watch.js";

export const distributionOptions = z.strictObject({
  type: z.literal("distribution"),
  channel: channelName.describe("The channel to watch: states as text or as codes, or any numbers"),
  ...statisticalOptions,
});

export type DistributionOptions = z.output<typeof distributionOptions>;

export const distribution: WatchType<DistributionOptions> = {
  options: distributionOptions,
  channels: (options) => [options.channel],
  describe: ({ channel }) => `changes in how ${channel} shares its time between states or values`,
  memoryBytes: () => 24_000,
  create: (_, { channels, sensitivity }) => new DistributionWatch(sensitivity, channels[0]),
};
