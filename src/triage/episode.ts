/** One device's first readings after an alarm, and the signature that they make. */
import { END, FAINT, lengthOf, MOST_MOVES, weightOf } from "../lessons/signature.js";
import { AFTER, BEFORE, type Trail } from "../lessons/trail.js";
import type { Finding } from "../model/finding.js";
import type { Move, Resemblance, SignedIncident, Stage } from "../model/lesson.js";
import type { Alarm } from "./ledger.js";
import { sitesOf, sizeOf } from "./size.js";
import type { Spans } from "./spans.js";

/** Readings after the onset at which the signature grows. */
const STAGES = [4, 16, 48, AFTER];
const LAST_READINGS = 16;
/** A spot's place counts for more than its frame. */
const SITE_WEIGHT = 3.5;

export type Trails = readonly { name: string; trail: Trail }[];

export interface Episode extends SignedIncident {
  source: string;
  device: string;
  onset: number;
  /** Its first finding's channels. The first of them counts its readings. */
  channels: string[];
  /** The incident that its follow-ups belong to. Empty until it has had an event. */
  incident: string;
  /** That incident is one of the ledger's, and not just a group of muted or familiar events. */
  isAlarmed?: boolean;
  hasPaged: boolean;
  /** It is known to be the same trouble as the episode before it. */
  goesOnFrom?: string;
  /** When the last episode before it that was not familiar ended. */
  troubledAt?: number;
  like?: Resemblance;
  /** A verdict has muted one of its alarms. */
  isMuted?: boolean;
  /** When its signature became whole. */
  endedAt?: number;
}

export const readingsOf = ({ channels, onset }: Episode, trails: Trails): number =>
  trails.find(({ name }) => name === channels[0])?.trail.since(onset) ?? Infinity;

export function stageOf({ onset }: Pick<Episode, "onset">, trails: Trails, readings: number, from: number = 0): Stage {
  const moves = trails.flatMap(({ name, trail }) => {
    const move = trail.move(name, onset, from, readings);
    return move ? [move] : [];
  });
  return { readings, moves: moves.sort((a, b) => weightOf(b) - weightOf(a)).slice(0, MOST_MOVES) };
}

/** For a finding that took too long to show in the last readings, or is not about numbers. */
export function stageOfFinding(finding: Finding, at: number): Stage {
  const { sort, size } = sizeOf(finding, at);
  const told = Number(size.toPrecision(2));
  const sites = sitesOf(finding)?.map(
    ([site, share]): Move => [site, Number(Math.expm1(SITE_WEIGHT * share).toFixed(2)), 0, 0, told],
  );
  return { readings: 1, sort, moves: [[finding.channels[0], 3, 0, 0, told], ...(sites ?? [])] };
}

/** Adds the stages that have come due, and returns them. */
export function grow(episode: Episode, trails: Trails, now: number): Stage[] {
  const [readings, had] = [readingsOf(episode, trails), episode.signature.at(-1)?.readings ?? 0];
  const stages = STAGES.filter((due) => due > had && due <= readings).map((due) => stageOf(episode, trails, due));
  if (readings >= AFTER) {
    stages.push({ ...stageOf(episode, trails, AFTER, AFTER - LAST_READINGS), sort: END });
    episode.endedAt = now;
  }
  episode.signature.push(...stages);
  return stages;
}

/** Whether the channels were plainly still away when the signature became whole. */
export const hasLasted = ({ signature }: Episode): boolean =>
  signature.some((stage) => stage.sort === END && lengthOf(stage) >= 1);

/** What an episode takes over from the one before it. */
export function wakeOf(last: Episode | undefined, trails: Trails): Pick<Episode, "troubledAt" | "isInWake"> {
  const troubledAt = last?.isStrange && !cameToNothing(last) ? last.endedAt : last?.troubledAt;
  const isInWake =
    last !== undefined && troubledAt !== undefined && readingsOf({ ...last, onset: troubledAt }, trails) < BEFORE;
  return { troubledAt, isInWake };
}

/** Whether an alarm is part of the episode, and does not begin another. */
export function takesIn(
  episode: Episode,
  { finding, at }: Alarm,
  spans: Spans,
  trails: Trails,
  isFamiliar: boolean,
): boolean {
  const { onset = at } = finding;
  const { like, endedAt } = episode;
  if (endedAt !== undefined) {
    // A slow watch may yet speak of a false alarm that is over.
    const isOver = like?.verdict === "false" && !episode.signature[0].sort && !hasLasted(episode);
    return isOver && Math.abs(onset - episode.onset) <= endedAt - episode.onset;
  }
  if (!trails.some(({ name, trail }) => name === episode.channels[0] && at - trail.last <= spans.lullMs)) return false;
  // A machine's everyday cycle, or an alarm that came to nothing, must not be taken for the start of its fault.
  const isIdle = !like && (!episode.isStrange || cameToNothing(episode));
  return !isIdle || isFamiliar || onset - episode.onset <= spans.closeMs / 2;
}

function cameToNothing({ signature }: Episode): boolean {
  const late = signature.filter(({ readings }) => readings >= STAGES[2]);
  return late.length > 0 && late.every((stage) => lengthOf(stage) < FAINT);
}
