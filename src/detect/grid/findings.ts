/** The sentences of the `grid` watch, for the pixels of a frame and for the sensors on a map. */
import { rounded } from "../../math/series.js";
import { formatDuration } from "../../model/duration.js";
import type { Finding, Report } from "../../model/finding.js";
import { formatNumber, listNames, withUnit } from "../../model/text.js";
import type { ChannelLabel } from "../watch.js";
import type { News, Spot } from "./spots.js";

const MOST_NAMED = 8;

export interface Wording {
  cell: string;
  unit(): string | undefined;
  channelsOf(cells: number[]): string[];
  where(spot: Spot): string;
  many(channels: string[]): string;
}

export const ofFrame = ([frame]: readonly ChannelLabel[]): Wording => ({
  cell: "pixel",
  unit: () => frame.unit,
  channelsOf: () => [frame.name],
  where: ({ region: { x, y } }) => `at x ${Math.round(x)}, y ${Math.round(y)} of ${frame.name}`,
  many: () => `many pixels of ${frame.name}`,
});

export function ofMap(sensors: readonly ChannelLabel[]): Wording {
  const channelsOf = (cells: number[]): string[] => cells.slice(0, MOST_NAMED).map((at) => sensors[at].name);
  return {
    cell: "sensor",
    unit: () => sensors[0].unit,
    channelsOf,
    where: ({ core }) => `around ${listNames(channelsOf(core), 3)}`,
    many: (channels) => `many sensors (most of all ${listNames(channels, 3)})`,
  };
}

const nameOf = ({ core }: Spot): string => `spot ${core[0]}`;

/** `room` is the level that all cells share now. */
export function spotFound(wording: Wording, spot: Spot, now: ArrayLike<number>, room: number, news?: News): Finding {
  const { region, core, base, told, onset } = spot;
  const digits = (value: number): string => withUnit(formatNumber(value, Math.abs(told)), wording.unit());
  const peak = (told > 0 ? Math.max : Math.min)(...core.map((at) => now[at]).filter(Number.isFinite));
  const size = `${region.pixels} ${wording.cell}${region.pixels > 1 ? "s" : ""}`;
  const verb = news === "worse" ? "has grown to" : news ? "is back," : "is";
  const moved = `${digits(Math.abs(told))} ${told > 0 ? "above" : "below"} usual`;
  return {
    ...{ type: "change", kind: "spot", channels: wording.channelsOf(core), region, onset },
    step: news === "worse" ? "worsen" : "raise",
    alarm: nameOf(spot),
    before: { mean: rounded(base + room, 5) },
    after: { mean: rounded(base + room + told, 5) },
    evidence: { peak: rounded(peak, 5) },
    summary: `a spot ${wording.where(spot)} ${verb} ${moved}, over ${size}; its ${told > 0 ? "peak" : "least"} is ${digits(peak)}`,
  };
}

/** One that is `accepted` is still there, and no longer followed. */
export function spotGone(wording: Wording, spot: Spot, time: number, accepted: boolean = false): Finding {
  const news = accepted ? "is now taken as usual" : "has gone";
  return {
    ...{ type: "change", kind: accepted ? "new-usual" : "cleared", step: "end", alarm: nameOf(spot) },
    channels: wording.channelsOf(spot.core),
    region: spot.region,
    summary: `a spot ${wording.where(spot)} ${news}, after ${formatDuration(time - spot.onset)}`,
  };
}

/** `parts` is each cell's part in the movement. */
export function together(wording: Wording, parts: Float64Array, onset: number): Report {
  const channels = wording.channelsOf([...parts.keys()].sort((a, b) => Math.abs(parts[b]) - Math.abs(parts[a])));
  return {
    type: "change",
    kind: "together",
    channels,
    onset,
    summary: `${wording.many(channels)} began to move together`,
  };
}
