import * as z from "zod";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { SpikeWatch } from "./spike-watch.js";

const RATE_HINT = "use a share from 0.01 to 0.5, such as 0.05";
const RATES = { low: 0.01, normal: 0.05, high: 0.2 };

export const spikeOptions = z.strictObject({
  type: z.literal("spike"),
  channel: channelName.describe("The channel to watch"),
  falseDiscoveryRate: z
    .number()
    .min(0.01, { error: RATE_HINT })
    .max(0.5, { error: RATE_HINT })
    .optional()
    .describe("The share of reported spikes that may be plain noise; by sensitivity 0.01, 0.05 or 0.2"),
  ...statisticalOptions,
});

export type SpikeOptions = z.output<typeof spikeOptions>;

export const spike: WatchType<SpikeOptions> = {
  options: spikeOptions,
  channels: (options) => [options.channel],
  describe: ({ channel }) => `short spikes of ${channel}`,
  memoryBytes: () => 24_000,
  create: ({ falseDiscoveryRate }, { channels, sensitivity }) =>
    new SpikeWatch(falseDiscoveryRate ?? RATES[sensitivity], channels[0]),
};
