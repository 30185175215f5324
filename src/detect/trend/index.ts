import * as z from "zod";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { TrendWatch } from "./trend-watch.js";

export const trendOptions = z.strictObject({
  type: z.literal("trend"),
  channel: channelName.describe("The channel to watch"),
  ...statisticalOptions,
});

export type TrendOptions = z.output<typeof trendOptions>;

export const trend: WatchType<TrendOptions> = {
  options: trendOptions,
  channels: (options) => [options.channel],
  describe: ({ channel }) => `a slow creep of ${channel}, and when it would reach a limit`,
  memoryBytes: () => 8000,
  create: (_, context) => new TrendWatch(context),
};
