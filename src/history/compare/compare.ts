/** All the tests of two periods. */
import { DAY } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import type { Period } from "../../model/period.js";
import type { Place } from "../../model/picture.js";
import type { ZoneOffset } from "../../model/zone.js";
import { basisOf } from "./basis.js";
import { type ChannelFigures, type Matched, matchedIn } from "./channels.js";
import { type Correlation, correlationsOf } from "./correlations.js";
import { compareCoupling } from "./coupling.js";
import { type Grid, gridOf, untestedIn } from "./grid.js";
import { compareLevels, compareSpreads } from "./levels.js";
import { compareRates, ratesOf } from "./rates.js";
import { compareRegions } from "./regions.js";
import { type Both, both, type Difference, type Outcome, type Sample } from "./sample.js";
import { scenesOf } from "./scenes.js";
import { compareSequels } from "./sequels.js";

export interface Answer extends Outcome {
  test: string;
  result: "differs" | "inconclusive" | "no difference" | "too little data";
  /** What the test is made on. */
  basis: string;
  alike?: Difference[];
  /** With the levels. */
  figures?: ChannelFigures[];
  /** With the coupling. */
  correlations?: Correlation[];
}

export interface Comparison {
  periods: Both<Period>;
  answers: Answer[];
  figures: Matched[];
  /** The channels that only one of the periods has. */
  unmatched: string[];
}

function resultOf({ differences, inconclusive = [] }: Outcome): Answer["result"] {
  if (!differences) return "too little data";
  if (differences.length > 0) return "differs";
  return inconclusive.length > 0 ? "inconclusive" : "no difference";
}

export interface Questions {
  offsetAt: ZoneOffset;
  withinMs: number;
  /** By its name or its configuration, and not only by how it behaves. */
  isKnownTotal(name: string, unit?: string): boolean;
  /** The positions of each map's sensors. */
  maps: Map<string, Record<string, Place>>;
  regions?: "plain" | "qsnap";
  /** The channel to which zones respond. */
  zones?: string;
}

async function askOfScenes(
  samples: Both<Sample>,
  grid: Grid,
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
  const { offsetAt, withinMs, isKnownTotal } = questions;
  const matched = matchedIn(samples);
  const { stepMs, channels } = gridOf(samples, matched);
  const figures = matched.map(({ tracks, columns, paceMs, ...own }) => own);
  const correlations = correlationsOf(samples, matched, channels);
  const outcomes = {
    levels: { ...compareLevels([...channels, ...untestedIn(matched, isKnownTotal)], DAY / stepMs), figures },
    spreads: compareSpreads(channels, DAY / stepMs),
    rates: compareRates(ratesOf(samples, offsetAt)),
    coupling: { ...compareCoupling(channels, correlations), correlations },
    sequels: compareSequels(samples, withinMs),
    ...(await askOfScenes(samples, { stepMs, channels }, questions)),
  };
  return {
    periods: both(samples, ({ from, to }) => ({ from, to })),
    answers: Object.entries(outcomes).map(([test, outcome]) => ({
      ...{ test, result: resultOf(outcome), basis: basisOf(test, stepMs) },
      ...outcome,
    })),
    figures: matched,
    unmatched: matched.filter(({ figures: [a, b] }) => a.count > 0 !== b.count > 0).map(({ channel }) => channel),
  };
}
