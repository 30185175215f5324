import * as z from "zod";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { UnusualWatch } from "./unusual-watch.js";

export const unusualOptions = z.strictObject({
  type: z.literal("unusual"),
  channel: channelName.describe("The channel to watch"),
  ...statisticalOptions,
});

export type UnusualOptions = z.output<typeof unusualOptions>;

export const unusual: WatchType<UnusualOptions> = {
  options: unusualOptions,
  channels: (options) => [options.channel],
  describe: ({ channel }) => `anything that ${channel} has not done in six weeks`,
  memoryBytes: () => 15_000,
  create: (_, { channels, sensitivity, secondOpinion }) => new UnusualWatch(channels[0], sensitivity, secondOpinion),
};
