/** All the tests of two periods. */
import { DAY } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import type { Period } from "../../model/period.js";
import type { Place } from "../../model/picture.js";
import type { ZoneOffset } from "../../model/zone.js";
import { compareCoupling } from "./coupling.js";
import { compareLevels, compareSpreads } from "./levels.js";
import { compareRates, ratesOf } from "./rates.js";
import { compareRegions } from "./regions.js";
import { type Both, both, type Difference, type Gridded, griddedOf, type Outcome, type Sample } from "./sample.js";
import { scenesOf } from "./scenes.js";
import { compareSequels } from "./sequels.js";

export interface Answer extends Outcome {
  test: string;
  result: "differs" | "no difference" | "too little data";
  alike?: Difference[];
}

export interface Comparison {
  periods: Both<Period>;
  answers: Answer[];
  channels: Gridded[];
  /** The channels that only one of the periods has. */
  unmatched: string[];
}

function answerOf(test: string, outcome: Outcome): Answer {
  const { differences } = outcome;
  return {
    test,
    result: !differences ? "too little data" : differences.length > 0 ? "differs" : "no difference",
    ...outcome,
  };
}

export interface Questions {
  offsetAt: ZoneOffset;
  withinMs: number;
  /** The positions of each map's sensors. */
  maps: Map<string, Record<string, Place>>;
  regions?: "plain" | "qsnap";
  /** The channel to which zones respond. */
  zones?: string;
}

async function askOfScenes(
  samples: Both<Sample>,
  grid: ReturnType<typeof griddedOf>,
  { maps, regions, zones }: Questions,
): Promise<Record<string, Outcome>> {
  const scenes = scenesOf(samples, grid, maps);
  const outcomes: Record<string, Outcome> = {};
  if (scenes.length > 0)
    outcomes.regions = compareRegions(scenes, regions === "qsnap" ? (await import("./qsnap.js")).qsnap : undefined);
  if (zones === undefined) return outcomes;
  const cause = grid.channels.find(({ name }) => name === zones);
  if (!cause) throw new InputError(`--zones ${zones} is no channel that both periods have`);
  const causeAt = (side: number, time: number): number =>
    cause.cells[side][Math.floor(time / grid.stepMs) - Math.floor(samples[side].from / grid.stepMs)];
  return { ...outcomes, zones: (await import("./zones.js")).findZones(scenes, zones, causeAt) };
}

export async function compare(samples: Both<Sample>, questions: Questions): Promise<Comparison> {
  const { offsetAt, withinMs } = questions;
  const { stepMs, channels } = griddedOf(samples);
  const [first, second] = samples.map(
    ({ traces }) => new Set(traces.filter(({ points }) => points.length > 0).map(({ channel }) => channel)),
  );
  const outcomes = {
    levels: compareLevels(channels, DAY / stepMs),
    spreads: compareSpreads(channels, DAY / stepMs),
    rates: compareRates(ratesOf(samples, offsetAt)),
    coupling: compareCoupling(channels),
    sequels: compareSequels(samples, withinMs),
    ...(await askOfScenes(samples, { stepMs, channels }, questions)),
  };
  return {
    periods: both(samples, ({ from, to }) => ({ from, to })),
    answers: Object.entries(outcomes).map(([test, outcome]) => answerOf(test, outcome)),
    channels,
    unmatched: [...first, ...second].filter((name) => !(first.has(name) && second.has(name))),
  };
}
