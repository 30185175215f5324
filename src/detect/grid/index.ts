import * as z from "zod";
import { duration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import { channelName, statisticalOptions } from "../options.js";
import type { Watch, WatchType } from "../watch.js";
import { GridWatch } from "./grid-watch.js";

const [LEAST_PLACES, MOST_PLACES] = [6, 768];

export const gridOptions = z
  .strictObject({
    type: z.literal("grid"),
    channel: channelName.optional().describe("The frame to watch"),
    positions: z
      .record(z.string().min(1).max(200), z.tuple([z.number(), z.number()]))
      .refine(
        (all) => new Set(Object.values(all).map(String)).size >= LEAST_PLACES && Object.keys(all).length <= MOST_PLACES,
        {
          error: `give ${LEAST_PLACES} to ${MOST_PLACES} sensors at different places`,
        },
      )
      .optional()
      .describe("In place of `channel`: sensors of one kind, each with its [x, y]"),
    for: duration.optional().describe("How long a spot must last; by default 12s"),
    ...statisticalOptions,
  })
  .refine(({ channel, positions }) => (channel === undefined) !== (positions === undefined), {
    error: "give `channel` or `positions`",
  });

export type GridOptions = z.output<typeof gridOptions>;

/** Until the first frame has shown its size. */
const UNSIZED: Watch = {
  observe() {},
  standing: () => [],
  status: () => ({ phase: "learning" }),
  save: () => ({}),
  restore() {},
};

export const grid: WatchType<GridOptions> = {
  options: gridOptions,
  wholeFrames: true,
  channels: ({ channel, positions = {} }) => (channel === undefined ? Object.keys(positions) : [channel]),
  describe: (options) =>
    `a lasting spot among ${options.channel ? `the pixels of ${options.channel}` : listNames(grid.channels(options))}`,
  memoryBytes: ({ positions }) => 20_000 + 1200 * (positions ? Object.keys(positions).length : 768),
  create({ positions, for: holdMs = 12_000 }, { channels, sensitivity }): Watch {
    const layout = positions ? { places: Object.values(positions) } : channels[0].layout;
    return layout ? new GridWatch({ layout, holdMs, sensitivity }, channels) : UNSIZED;
  },
};
