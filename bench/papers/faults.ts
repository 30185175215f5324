/** Signatures of faults with known causes: generated ones, and those of the Tennessee Eastman plant. */
import { existsSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { Trail } from "../../src/lessons/trail.js";
import { Random } from "../../src/math/random.js";
import { varianceOf } from "../../src/math/series.js";
import type { Stage } from "../../src/model/lesson.js";
import { stageOf } from "../../src/triage/episode.js";

const PLANT = process.env.PLANT ?? "../shared/data/plant";
const [BEFORE, AFTER, DRAWS] = [256, 128, 24];

type Signature = Stage[];

/** For each cause, examples to teach with and others to test on; and alarms that had no cause. */
export interface World {
  name: string;
  taught: Signature[][];
  tested: Signature[][];
  idle: Signature[];
}

export const repeat = <T>(times: number, make: (i: number) => T): T[] =>
  Array.from({ length: times }, (_, i) => make(i));

function signatureOf(channels: number, value: (channel: number, row: number) => number): Signature {
  const trails = repeat(channels, (channel) => {
    const trail = new Trail();
    for (let row = -BEFORE; row < AFTER; row++) trail.add(1000 * row, value(channel, row));
    return { name: `c${channel}`, trail };
  });
  return [16, 48, AFTER].map((readings) => stageOf({ onset: 0 }, trails, readings));
}

/** Each of six causes moves three of eight channels by 2 to 5 σ, and each occasion differs by 1.5 σ in all of them. */
export function generated(seed: number): World {
  const random = new Random(seed);
  const causes = repeat(6, () => {
    const moves = repeat(8, () => 0);
    while (moves.filter(Boolean).length < 3)
      moves[random.integer(8)] = Math.sign(random.normal()) * (2 + 3 * random.uniform());
    return moves;
  });
  const draw = (moves: number[], scatter: number): Signature => {
    const size = Math.exp(0.3 * random.normal());
    const own = moves.map((move) => size * move + scatter * random.normal());
    return signatureOf(8, (channel, row) => random.normal() + (row < 0 ? 0 : own[channel]));
  };
  const pool = (): Signature[][] => causes.map((moves) => repeat(DRAWS, () => draw(moves, 1.5)));
  return {
    name: "generated",
    taught: pool(),
    tested: pool(),
    idle: repeat(4 * DRAWS, () =>
      draw(
        repeat(8, () => 0),
        1,
      ),
    ),
  };
}

/** The faults that have both runs. Each draw adds 0.5 σ of sensor noise, and dates the onset up to 40 rows late. */
export function plant(): World | undefined {
  if (!existsSync(PLANT)) return undefined;
  const random = new Random(5);
  const file = (fault: number, suffix: string): string => `${PLANT}/d${String(fault).padStart(2, "0")}${suffix}.dat.gz`;
  const read = (fault: number, suffix: string): number[][] =>
    gunzipSync(readFileSync(file(fault, suffix)))
      .toString()
      .trim()
      .split("\n")
      .map((line) => line.trim().split(/\s+/).map(Number));
  const columns = read(0, "");
  const [normal, noise] = [
    columns[0].map((_, row) => columns.map((column) => column[row])),
    columns.map((one) => Math.sqrt(varianceOf(one)) / 2),
  ];
  const draws = (fault: number, suffix: string, onset: number, spread: number, count: number = DRAWS): Signature[] => {
    const rows = [...normal, ...read(fault, suffix)];
    return repeat(count, () => {
      const at = onset + random.integer(spread);
      return signatureOf(noise.length, (channel, row) => rows[at + row][channel] + noise[channel] * random.normal());
    });
  };
  const faults = repeat(20, (i) => i + 1).filter(
    (fault) => existsSync(file(fault, "")) && existsSync(file(fault, "_te")),
  );
  return {
    name: "plant",
    taught: faults.map((fault) => draws(fault, "", 500, 40)),
    tested: faults.map((fault) => draws(fault, "_te", 660, 40)),
    idle: draws(0, "_te", 500, 800, 4 * DRAWS),
  };
}
