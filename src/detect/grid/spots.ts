/** The spots that have been told, each followed until it has gone. */

import { DAY } from "../../model/duration.js";
import { apart, type Region } from "../../model/picture.js";
import * as is from "../../model/state.js";
import { LEAST_RUN } from "./scene.js";

const MOST_SPOTS = 8;
const FOLLOWED_MS = 7 * DAY;

export interface Spot {
  region: Region;
  radius: number;
  /** Its strongest pixels, and their mean beside the room before it came. */
  core: number[];
  base: number;
  extent: number[];
  /** How far the core has moved: as last told, and now. */
  told: number;
  rise: number;
  onset: number;
  isOpen: boolean;
  /** Triage took it for no alarm. */
  isDismissed?: boolean;
  /** What it has been about to do, since when, and for how many frames. */
  turn?: { news: News; since: number; frames: number };
}

export const savedSpot: is.Field<Spot> = is.record({
  region: is.record({ x: is.number, y: is.number, pixels: is.number }),
  core: is.list(is.number),
  extent: is.list(is.number),
  ...{ radius: is.number, base: is.number, told: is.number, rise: is.number, onset: is.number, isOpen: is.boolean },
});

export type News = "gone" | "back" | "worse";

function newsOf({ rise, told, isOpen }: Spot): News | undefined {
  if (!isOpen) return rise / told > 2 / 3 ? "back" : undefined;
  return rise / told < 1 / 3 ? "gone" : rise / told > 2 ? "worse" : undefined;
}

/** Returns what has now lasted long enough to be told. */
export function follow(
  spot: Spot,
  values: ArrayLike<number>,
  room: number,
  time: number,
  holdMs: number,
): News | undefined {
  let sum = 0;
  for (const at of spot.core) sum += values[at];
  spot.rise += (sum / spot.core.length - room - spot.base - spot.rise) / 3 || 0;
  const news = newsOf(spot);
  if (news !== spot.turn?.news) spot.turn = news && { news, since: time, frames: 0 };
  if (!spot.turn || ++spot.turn.frames < LEAST_RUN || time - spot.turn.since < holdMs) return undefined;
  if (news === "back") spot.onset = spot.turn.since;
  if (news !== "gone") spot.told = spot.rise;
  Object.assign(spot, { isOpen: news !== "gone", turn: undefined });
  return news;
}

const overlaps = ({ region, radius }: Spot, { x, y }: Region, spacing: number): boolean =>
  apart([region.x, region.y], [x, y]) <= radius + spacing;

/** Whether a move is only that of a known spot: growing, fading, or still cooling after it has gone. */
export const accountsFor = (spots: readonly Spot[], region: Region, sign: number, spacing: number): boolean =>
  spots.some(
    (spot) =>
      overlaps(spot, region, spacing) &&
      (spot.isOpen || (sign !== Math.sign(spot.told) && spot.rise / spot.told > -1 / 2)),
  );

export function withSpot(spots: readonly Spot[], spot: Spot, spacing: number): Spot[] {
  const others = spots.filter((one) => !overlaps(one, spot.region, spacing));
  return [...others.sort((a, b) => Number(a.isOpen) - Number(b.isOpen)).slice(1 - MOST_SPOTS), spot];
}

export const isStale = ({ onset }: Spot, time: number): boolean => time - onset > FOLLOWED_MS;
