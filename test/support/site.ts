// A site of five channels, on which known causes come and go.
import { lessonsOf } from "../../src/lessons/methods.js";
import { makePipeline, noise, series } from "./signals.js";

export const BACKWASH = { a: 8, b: -8 };
export const BLOCKAGE = { a: 8, c: 8 };
export const NAMES = [..."abcde"];
export const times = (factor, moves) =>
  Object.fromEntries(Object.entries(moves).map(([name, move]) => [name, factor * move]));

/** A cause is `{ at, moves, rows }`. Causes that overlap add up. */
export function columnsOf(causes, length, seed = 1) {
  const next = noise(seed);
  const moved = (name, row) =>
    causes.reduce((sum, { at, moves, rows = 45 }) => sum + (row >= at && row < at + rows ? (moves[name] ?? 0) : 0), 0);
  return Object.fromEntries(NAMES.map((name) => [name, series(length, (row) => 50 + next() + moved(name, row))]));
}

export function lessonFrom(moves, verdict, name, seed = 7) {
  const run = makePipeline().feed(columnsOf([{ at: 400, moves }], 560, seed), { stepMs: 60_000 });
  const { id, watch, summary, signature } = run.signed.findLast(({ isStrange }) => isStrange);
  return { v: 1, id: `${id}-${name}-${seed}`, verdict, name, watch, summary, signature };
}

export async function taught(lessons, causes, { length = 700, config = {} } = {}) {
  const run = makePipeline(config);
  run.pipeline.teach(await lessonsOf(lessons));
  return run.feed(columnsOf(causes, length), { stepMs: 60_000 }).events.filter(({ type }) => type !== "explanation");
}

/** Gives an agent's rig these causes, a row a second. */
export function play(rig, causes, length, seed = 1) {
  const columns = columnsOf(causes, length, seed);
  for (let row = 0; row < length; row++) rig.step(Object.fromEntries(NAMES.map((name) => [name, columns[name][row]])));
}
