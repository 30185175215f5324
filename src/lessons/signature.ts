/** How alike two incidents are: the cosine of their channels' moves, with large moves compressed. */
import type { Move, Stage } from "../model/lesson.js";

export const END = "end";
export const MOST_MOVES = 32;
/** A move is a leading one from this share of the largest. */
const LEADING = 0.7;
/** A drift or a swing spreads the readings too, by an amount that depends on where the window falls. */
const SPREAD_WEIGHT = 0.25;
const ROUGHNESS_WEIGHT = 1.5;
/** Chance makes signatures that are shorter than this. */
export const FAINT = 0.35;
const MUCH_LARGER = 2.2;
/** Onsets are uncertain, so a stage is also held against its neighbours. */
const NEAR_STAGE = 4.1;

const partsOf = ([, level, spread, roughness]: Move): number[] => [
  Math.sign(level) * Math.log1p(Math.abs(level)),
  SPREAD_WEIGHT * spread,
  ROUGHNESS_WEIGHT * roughness,
];

export const weightOf = (move: Move): number => Math.hypot(...partsOf(move));

export const lengthOf = ({ moves }: Stage): number => Math.hypot(...moves.map(weightOf));

const moveIn = ({ moves }: Stage, channel: string): Move | undefined => moves.find(([name]) => name === channel);

export function cosine(a: Stage, b: Stage): number {
  let product = 0;
  for (const move of a.moves) {
    const other = moveIn(b, move[0]);
    if (other) product += partsOf(move).reduce((sum, part, i) => sum + part * partsOf(other)[i], 0);
  }
  return product && product / (lengthOf(a) * lengthOf(b));
}

export function leadersOf({ moves }: Stage): Move[] {
  const most = Math.max(...moves.map(weightOf));
  return moves.filter((move) => weightOf(move) >= LEADING * most);
}

/** The stages of a signature that one of another incident can be held against. */
export const peersOf = ({ readings, sort }: Stage, signature: readonly Stage[]): Stage[] =>
  signature.filter(
    (other) =>
      other.sort === sort && Math.max(readings, other.readings) <= NEAR_STAGE * Math.min(readings, other.readings),
  );

/** A channel that leads in one and is still in the other makes them different, whatever the cosine. */
export function similarity(stage: Stage, signature: readonly Stage[]): number {
  if (lengthOf(stage) < FAINT) return 0;
  const covers = (a: Stage, b: Stage): boolean => leadersOf(a).every(([channel]) => moveIn(b, channel));
  const peers = peersOf(stage, signature).filter(
    (other) => lengthOf(other) >= FAINT && covers(stage, other) && covers(other, stage),
  );
  return Math.max(0, ...peers.map((other) => cosine(stage, other)));
}

/** With few channels, any two moves in one direction have a cosine of 1. Their sizes must agree too. */
export const isOfSize = (stage: Stage, signature: readonly Stage[]): boolean =>
  peersOf(stage, signature).some(
    (other) => Math.abs(Math.log(lengthOf(stage) / lengthOf(other))) <= Math.log(MUCH_LARGER),
  );

/** The channels that have gone much further than they did at that stage of the signature, or at any before it. */
export function beyond(stage: Stage, signature: readonly Stage[]): string[] {
  const earlier = signature.filter(({ sort }) => sort === stage.sort);
  const allows = (other: Stage, [channel, , , , size]: Move): boolean =>
    size <= MUCH_LARGER * (moveIn(other, channel)?.[4] ?? 0);
  return stage.moves
    .filter((move) => isPlain(move) && !earlier.some((other) => allows(other, move)))
    .map(([name]) => name);
}

/** Two deviations more than chance could explain, or three times the roughness. */
const isPlain = (move: Move): boolean => weightOf(move) >= Math.log(3);

/** The stage that says the most: the longest that shows anything. */
export const gistOf = (signature: readonly Stage[]): Stage =>
  signature.findLast(({ sort, moves }) => sort !== END && moves.length > 0) ?? { readings: 1, moves: [] };

/** For whole incidents, between which nothing need be ruled out. */
export function distance(a: readonly Stage[], b: readonly Stage[]): number {
  const gist = gistOf(a);
  return Math.sqrt(Math.max(2 - 2 * Math.max(0, ...peersOf(gist, b).map((other) => cosine(gist, other))), 0));
}

/** How strong an incident's first sign was, with a spread of about 1. One that no channel shows is never weak. */
export function strengthOf(signature: readonly Stage[]): number {
  const first = signature.find(({ sort, moves }) => !sort && moves.length > 0);
  return first ? Math.max(...first.moves.map(weightOf)) / Math.LN2 : Infinity;
}
