import * as z from "zod";
import { listNames } from "../../model/text.js";
import { falseAlarms, hasOneTuning, NOT_BOTH, quietMsOf } from "../false-alarms.js";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import { ArrayWatch } from "./array-watch.js";
import { DEFAULT_WINDOW } from "./cusum.js";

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
    edges: z
      .array(z.array(channelName).length(2, { error: "use a pair of neighbours, such as [a, b]" }))
      .max(8 * MAX_ARRAY_CHANNELS)
      .optional()
      .describe("Pairs of neighbouring channels; an explanation then names a connected set of them"),
    gridWidth: z
      .int()
      .min(1)
      .optional()
      .describe("In place of `edges`: the channels form a grid, listed row by row, with this many in a row"),
    ...statisticalOptions,
    falseAlarms,
  })
  .refine(hasOneTuning, NOT_BOTH)
  .check(({ value: { channels, edges, gridWidth }, issues }): void => {
    const problem = (path: (string | number)[], message: string): number =>
      issues.push({ code: "custom", input: edges, path, message });
    if (edges && gridWidth) problem(["gridWidth"], "give `edges` or `gridWidth`, not both");
    else if (gridWidth && gridWidth > channels.length)
      problem(["gridWidth"], `use at most ${channels.length}, the number of channels`);
    const names = new Set(channels);
    const stray = edges?.findIndex((edge) => edge.some((name) => !names.has(name))) ?? -1;
    if (!edges || stray < 0) return;
    problem(["edges", stray, edges[stray].findIndex((name) => !names.has(name))], "use one of this watch's `channels`");
  })
  .refine(({ known, channels }) => !known || (known.length === channels.length && known.some((part) => part !== 0)), {
    path: ["known"],
    error: "give one number for each channel, not all of them 0",
  });

export type ArrayOptions = z.output<typeof arrayOptions>;

/** The pairs of neighbours, as places in `channels`; undefined if the options give no graph. */
export function edgesOf({ channels, edges, gridWidth }: ArrayOptions): [number, number][] | undefined {
  if (!gridWidth) {
    const places = new Map(channels.map((name, place) => [name, place]));
    return edges?.map(([a, b]) => [places.get(a) ?? 0, places.get(b) ?? 0]);
  }
  const pairs: [number, number][] = [];
  for (let place = 0; place < channels.length; place++) {
    if (place % gridWidth > 0) pairs.push([place - 1, place]);
    if (place >= gridWidth) pairs.push([place - gridWidth, place]);
  }
  return pairs;
}

export const array: WatchType<ArrayOptions> = {
  options: arrayOptions,
  wholeFrames: true,
  channels: (options) => options.channels,
  describe: ({ channels }) => `a new shared movement of ${listNames(channels)}`,
  memoryBytes: ({ channels, window = DEFAULT_WINDOW }) => 16_000 + channels.length * (14_000 + 8 * window),
  create: (options, { channels, sensitivity }) =>
    new ArrayWatch({ ...options, sensitivity, quietMs: quietMsOf(options.falseAlarms) }, channels),
};
