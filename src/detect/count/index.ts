import * as z from "zod";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { CountWatch } from "./count-watch.js";

export const countOptions = z.strictObject({
  type: z.literal("count"),
  channel: channelName.describe("The channel that holds the pulses since its last reading"),
  total: z.boolean().optional().describe("True if the channel holds a running total, which may wrap or be reset"),
  ...statisticalOptions,
});

export type CountOptions = z.output<typeof countOptions>;

/** The evidence that raises an alarm, in nats. */
const EVIDENCE = { low: 24, normal: 17, high: 12 };

export const count: WatchType<CountOptions> = {
  options: countOptions,
  channels: (options) => [options.channel],
  describe: ({ channel, total }) => `changes in the rate of ${channel}${total ? ", a running total" : ""}`,
  memoryBytes: () => 14_000,
  create: ({ total = false }, { channels, sensitivity }) =>
    new CountWatch({ total, evidence: EVIDENCE[sensitivity] }, channels[0]),
};
