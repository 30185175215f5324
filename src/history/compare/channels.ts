/** Each channel's figures in the two periods, with its codes for missing values left out. */
import type { Role } from "../../model/status.js";
import { highOf, lowOf, type Point, paceOf, tameRangeOf } from "../../model/trace.js";
import { risesOf } from "../totals.js";
import { type Both, both, type Sample } from "./sample.js";
import type { Figures, Track } from "./track.js";

export interface ChannelFigures {
  channel: string;
  unit?: string;
  role: Role;
  figures: Both<Figures>;
  /** How far a total rose. */
  used?: Both<number>;
  /** How many of its intervals hold a wild reading. They are in the figures, and not in the tests or the plots. */
  wild: Both<number>;
}

export interface Matched extends ChannelFigures {
  tracks: Both<Track | undefined>;
  /** Where its readings are in each sample's rows. */
  columns: Both<number[]>;
  /** The usual time between its points, in the period that has fewer. */
  paceMs: number;
}

/** Without the few that would drown any difference. */
export function tamed(points: readonly Point[]): Point[] {
  const [low, high] = tameRangeOf(points);
  return points.filter((point) => lowOf(point) >= low && highOf(point) <= high);
}

function match(channel: string, tracks: Both<Track | undefined>): Matched {
  const roles = tracks.flatMap((track) => track?.role ?? []);
  const role = roles.includes("total") ? "total" : (roles[0] ?? "measurement");
  const points = both(tracks, (track) => track?.cells.points() ?? []);
  const tame = both(points, (all) => (role === "total" ? all : tamed(all)));
  // Both periods show what is a code, since one of them may hold nothing else.
  const [low, high] = [Math.min(...tame.flat().map(lowOf)), Math.max(...tame.flat().map(highOf))];
  const settled = both(tracks, (track) => track?.settle(low, high));
  return {
    ...{ channel, unit: tracks[0]?.unit ?? tracks[1]?.unit, role, tracks },
    figures: both(settled, (one) => one?.figures ?? { count: 0, leftOut: [] }),
    used: role === "total" ? both(points, (all) => risesOf(all).reduce((sum, rise) => sum + rise, 0)) : undefined,
    wild: both(points, (all, side) => all.length - tame[side].length),
    columns: both(settled, (one) => one?.columns ?? []),
    paceMs: Math.max(...points.map((all) => paceOf(all.map(([time]) => time)) ?? 1)),
  };
}

/** Every channel of either period. */
export function matchedIn(samples: Both<Sample>): Matched[] {
  const names = new Set(samples.flatMap(({ tracks }) => [...tracks.keys()]));
  return [...names].map((name) =>
    match(
      name,
      both(samples, ({ tracks }) => tracks.get(name)),
    ),
  );
}

export const isInBoth = ({ figures }: ChannelFigures): boolean => figures.every(({ count }) => count > 0);

/** The mean of an angle, a clock or a counter of messages says nothing. */
export const isTestable = ({ role }: ChannelFigures): boolean =>
  !["angle", "clock", "counter", "housekeeping"].includes(role);
