import * as z from "zod";
import { duration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import { falseAlarms, hasOneTuning, NOT_BOTH, quietMsOf } from "../false-alarms.js";
import { channelName, statisticalOptions } from "../options.js";
import type { WatchType } from "../watch.js";
import type { Allowance } from "./budget.js";
import { ChangeWatch } from "./change-watch.js";

const BUDGET_HINT = "use a share from 0 to 1, such as 0.1, or reads an hour, such as 6/h";
const DEFAULT_SHARE = 0.1;
const DEFAULT_COST = 5;

export const budget = z.union(
  [
    z.number().gt(0, { error: BUDGET_HINT }).max(1, { error: BUDGET_HINT }),
    z.string().regex(/^\s*(?!0*\.?0*\s*\/)\d*\.?\d+\s*\/\s*(h|hour)\s*$/i, { error: BUDGET_HINT }),
  ],
  { error: BUDGET_HINT },
);
const cost = z.number().positive();
const level = z.strictObject({
  channel: channelName.describe("The channel of this level of fidelity"),
  budget: budget
    .optional()
    .describe("This level's share of ticks, or reads an hour; by default an even part of the watch's"),
  cost: cost.optional().describe("For information-rate: the cost of a read at this level; by default the watch's"),
});

export const changeOptions = z
  .strictObject({
    type: z.literal("change"),
    channel: channelName.optional().describe("The channel to watch"),
    cheap: channelName.optional().describe("In place of `channel`: the channel that is read at every tick"),
    expensive: z
      .union([
        channelName,
        z
          .array(z.union([channelName, level]))
          .min(1)
          .max(4),
      ])
      .optional()
      .describe("The channel that is read only when worth it; or a list of them, the best last"),
    budget: budget
      .optional()
      .describe("The share of ticks with an expensive read (0.1 by default), or reads an hour, such as 6/h"),
    policy: z
      .enum(["budget", "information-rate", "even"])
      .optional()
      .describe(
        "How reads are picked: by a price that meets the budget (the default), by information for cost, or evenly",
      ),
    cost: cost.optional().describe("For information-rate: the cost of an expensive read, in cheap reads; 5 by default"),
    timeout: duration.optional().describe("How long an expensive read may take; 2m by default"),
    hazard: z.number().gt(0).max(0.1).optional().describe("The prior chance of a change at each reading"),
    ...statisticalOptions,
    falseAlarms,
  })
  .refine(hasOneTuning, NOT_BOTH)
  .check(({ value: options, issues }): void => {
    const problem = (key: string | undefined, message: string): number =>
      issues.push({ code: "custom", input: options, path: key ? [key] : [], message });
    const paired = (["cheap", "expensive", "budget", "policy", "cost", "timeout"] as const).find(
      (key) => key in options,
    );
    if (options.channel !== undefined) {
      if (paired) problem(paired, "use either `channel`, or `cheap` with `expensive`");
    } else if (options.cheap === undefined || options.expensive === undefined) {
      problem(undefined, "give `channel`, or both `cheap` and `expensive`");
    } else if (new Set(channelsOf(options)).size < channelsOf(options).length) {
      problem("expensive", "use a different channel for each fidelity");
    }
  });

export type ChangeOptions = z.output<typeof changeOptions>;
type Level = z.output<typeof level>;
type Sides = { channel?: string; cheap?: string; expensive?: string | (string | Level)[] };

function levelsOf({ expensive = [] }: Sides): Level[] {
  return [expensive].flat().map((entry) => (typeof entry === "string" ? { channel: entry } : entry));
}

function channelsOf(options: Sides): string[] {
  return [options.channel ?? options.cheap ?? "", ...levelsOf(options).map(({ channel }) => channel)];
}

/** A level without a budget of its own gets an even part of the watch's. */
function allowanceOf(own: Level["budget"], options: ChangeOptions): Allowance {
  const given = own ?? options.budget ?? (options.policy === "information-rate" ? 1 : DEFAULT_SHARE);
  const parts = own === undefined ? levelsOf(options).length : 1;
  return typeof given === "number" ? { share: given / parts } : { perHour: Number.parseFloat(given) / parts };
}

export const change: WatchType<ChangeOptions> = {
  options: changeOptions,
  channels: channelsOf,
  onDemand: (options) => channelsOf(options).slice(1),
  describe(options): string {
    const reads = levelsOf(options).map((entry) => {
      const allowance = allowanceOf(entry.budget, options);
      const most =
        "share" in allowance
          ? `on ${Number((100 * allowance.share).toFixed(2))}% of ticks`
          : `${allowance.perHour} times an hour`;
      return `${entry.channel} at most ${most}`;
    });
    return `changes of ${channelsOf(options)[0]}${reads.length > 0 ? `, reading ${listNames(reads)}` : ""}`;
  },
  memoryBytes: (options) => 24_000 * channelsOf(options).length,
  create(options, { channels, sensitivity, emitRoutine }): ChangeWatch {
    const levels = levelsOf(options).map((entry) => ({
      allowance: allowanceOf(entry.budget, options),
      cost: entry.cost ?? options.cost ?? DEFAULT_COST,
    }));
    const references = { levels, policy: options.policy ?? "budget", timeoutMs: options.timeout ?? 120_000 };
    return new ChangeWatch(
      {
        sensitivity,
        quietMs: quietMsOf(options.falseAlarms),
        hazard: options.hazard,
        references: levels.length > 0 ? references : undefined,
        emitRoutine,
      },
      channels,
    );
  },
};
