/**
 * Which group of channels is coupled otherwise, or drifts otherwise (Mehta et al. 2019, equations 10, 12 and 19). Each
 * block of forecast errors gives a correlation matrix, which is taken to the tangent space at the mean of all. Groups
 * are balls in a graph of the channels, and the largest score is held against those of shuffled blocks.
 */
import { eigen } from "../../math/eigen.js";
import { dot } from "../../math/linear.js";
import { Random } from "../../math/random.js";
import { laggedProducts, meanOf, quantileOf } from "../../math/series.js";
import { listNames } from "../../model/text.js";
import type { Correlation } from "./correlations.js";
import type { Gridded } from "./grid.js";
import { correlationText } from "./numbers.js";
import { ALPHA, type Both, both, type Difference, type Outcome } from "./sample.js";

const MOST_CHANNELS = 32;
const LARGEST_GROUP = 6;
const BLOCKS = 8;
const LEAST_IN_A_BLOCK = 25;
const DRAWS = 999;
/** A smaller change of a correlation is of no interest. */
const LEAST_CHANGE = 0.2;

type Matrix = number[][];

const square = (size: number, entry: (i: number, j: number) => number): Matrix =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));
const product = (a: Matrix, b: Matrix): Matrix =>
  square(a.length, (i, j) => a[i].reduce((sum, one, k) => sum + one * b[k][j], 0));
const meanMatrix = (all: Matrix[]): Matrix => square(all[0].length, (i, j) => meanOf(all.map((one) => one[i][j])));

function ofSpectrum(matrix: Matrix, change: (value: number) => number): Matrix {
  const { values, vectors } = eigen(matrix);
  // A ridge, for channels that are constant or copies of one another.
  const changed = values.map((value) => change(Math.max(value, 0) + 0.01));
  return square(matrix.length, (i, j) =>
    changed.reduce((sum, value, k) => sum + value * vectors[k][i] * vectors[k][j], 0),
  );
}

/** What the last cell did not foretell, clipped so that a burst counts for little. A gap is no error. */
function errorsOf(cells: Float64Array): number[] {
  const mean = meanOf(cells.filter(Number.isFinite));
  const centred = cells.map((value) => value - mean);
  const known = centred.map((value) => value || 0);
  const carried = laggedProducts(known, known.length, 1) / (dot(known, known) || 1);
  const errors = [...centred].map((value, at) => value - carried * centred[at - 1] || 0);
  const reach = 3 * quantileOf(errors.filter(Boolean).map(Math.abs), 0.7) || 0;
  return errors.map((error) => Math.min(Math.max(error, -reach), reach));
}

function blockOf(errors: number[][], block: number): Matrix {
  const parts = errors.map((all) => {
    const part = all.slice(Math.floor((block * all.length) / BLOCKS), Math.floor(((block + 1) * all.length) / BLOCKS));
    const mean = meanOf(part);
    return part.map((error) => error - mean);
  });
  const lengths = parts.map((part) => Math.sqrt(dot(part, part)) || Infinity);
  return square(parts.length, (i, j) => (i === j ? 1 : dot(parts[i], parts[j]) / lengths[i] / lengths[j]));
}

/** All pairs, and each channel's ball of radius 1 and 2 in the graph that joins it to the two most correlated. */
function groupsOf(mean: Matrix, withBalls: boolean): number[][] {
  const all = [...mean.keys()];
  const closest = mean.map((row, i) =>
    all
      .filter((j) => j !== i)
      .sort((a, b) => Math.abs(row[b]) - Math.abs(row[a]))
      .slice(0, 2),
  );
  const around = (group: number[]): number[] =>
    [
      ...new Set([...group, ...all.filter((j) => group.some((i) => closest[i].includes(j) || closest[j].includes(i)))]),
    ].slice(0, LARGEST_GROUP);
  const balls = withBalls ? all.flatMap((i) => [around([i]), around(around([i]))]) : [];
  const groups = [...all.flatMap((i) => all.slice(i + 1).map((j) => [i, j])), ...balls];
  return [...new Map(groups.map((group) => [group.toSorted((a, b) => a - b).join(), group])).values()];
}

/** For each of the group's edges, its coordinate in each block. */
function tangentsOf(group: number[], blocks: Matrix[], mean: Matrix): number[][] {
  const within = (matrix: Matrix): Matrix => square(group.length, (i, j) => matrix[group[i]][group[j]]);
  const whitener = ofSpectrum(within(mean), (value) => value ** -0.5);
  const logs = blocks.map((block) => ofSpectrum(product(product(whitener, within(block)), whitener), Math.log));
  return group.flatMap((_, i) => group.slice(0, i).map((__, j) => logs.map((log) => log[i][j])));
}

/** What is asked of the blocks in their order: the difference of the periods' means, or of their slopes. */
const CONTRASTS = {
  differs: (block: number): number => (block < BLOCKS ? -1 : 1),
  drifts: (block: number): number => ((block % BLOCKS) - (BLOCKS - 1) / 2) * (block < BLOCKS ? -1 : 1),
};

/** The squared t of each edge, summed and standardised, with a bonus for a large group, of which there are fewer. */
function scoreOf(edges: number[][], contrast: number[], allEdges: number): number {
  const degrees = 2 * BLOCKS - 2;
  // Each edge and the contrast have length 1. The logarithm takes a squared t to about a χ².
  const sum = edges.reduce(
    (total, edge) => total - (degrees - 0.5) * Math.log(Math.max(1 - dot(edge, contrast) ** 2, 1e-9)),
    0,
  );
  return Math.sqrt(2 * sum) - Math.sqrt(2 * edges.length - 1) - Math.sqrt(Math.log(allEdges / edges.length)) / 2;
}

function unit(values: number[], centre: (at: number) => number): number[] {
  const centred = values.map((value, at) => value - centre(at));
  const length = Math.sqrt(dot(centred, centred)) || Infinity;
  return centred.map((value) => value / length);
}

/** Each period's own mean, and the slope that the two have in common. */
function withSharedSlope(edge: number[]): (at: number) => number {
  const times = edge.map((_, block) => (block % BLOCKS) - (BLOCKS - 1) / 2);
  const [means, slope] = [[meanOf(edge, 0, BLOCKS), meanOf(edge, BLOCKS)], dot(edge, times) / dot(times, times)];
  return (at) => means[Math.floor(at / BLOCKS)] + slope * times[at];
}

function describe(
  kind: keyof typeof CONTRASTS,
  group: number[],
  blocks: Matrix[],
  names: string[],
): { sentence: string; pair: string[] } | undefined {
  const between = (from: number, to: number, [i, j]: number[]): number =>
    meanOf(blocks.slice(from, to).map((block) => block[i][j]));
  const ends = (pair: number[], side: number): number[] =>
    [0, BLOCKS - 3].map((from) => between(side * BLOCKS + from, side * BLOCKS + from + 3, pair));
  const moves = group.flatMap((i) =>
    group
      .filter((j) => j > i)
      .flatMap((j) => {
        const pair = [i, j];
        if (kind === "differs")
          return { pair, during: "", values: [between(0, BLOCKS, pair), between(BLOCKS, 2 * BLOCKS, pair)] };
        return ["first", "second"].map((which, side) => ({
          pair,
          during: ` during the ${which} period`,
          values: ends(pair, side),
        }));
      }),
  );
  const [
    {
      pair,
      during,
      values: [from, to],
    },
  ] = moves.sort((a, b) => Math.abs(b.values[1] - b.values[0]) - Math.abs(a.values[1] - a.values[0]));
  if (Math.abs(to - from) < LEAST_CHANGE) return undefined;
  const all = (some: number[]): string =>
    listNames(
      some.toSorted((a, b) => a - b).map((at) => names[at]),
      LARGEST_GROUP,
    );
  const whose = group.length > 2 ? `the forecast errors of ${all(pair)}` : "their forecast errors";
  return {
    sentence: `The coupling of ${all(group)} ${kind}: the correlation of ${whose} went from ${correlationText(from)} to ${correlationText(to)}${during}.`,
    pair: pair.map((at) => names[at]),
  };
}

/** A group whose forecast errors are coupled otherwise, and the pair in it that moved most. Undefined if there is too little data. */
function scan(gridded: readonly Gridded[], withBalls: boolean): (Difference & { pair: string[] })[] | undefined {
  const isFilled = (cells: Float64Array): boolean =>
    cells.filter(Number.isFinite).length >= Math.max(BLOCKS * LEAST_IN_A_BLOCK, cells.length / 2);
  const channels = gridded.filter(({ cells }) => cells.every(isFilled)).slice(0, MOST_CHANNELS);
  if (channels.length < 2) return undefined;
  const errors: Both<number[][]> = both([0, 1], (side) => channels.map(({ cells }) => errorsOf(cells[side])));
  const blocks = errors.flatMap((side) => Array.from({ length: BLOCKS }, (_, block) => blockOf(side, block)));
  const [mean, random, allEdges] = [meanMatrix(blocks), new Random(1), (channels.length * (channels.length - 1)) / 2];
  const groups = groupsOf(mean, withBalls).map((group) => ({ group, tangents: tangentsOf(group, blocks, mean) }));
  const differences: (Difference & { pair: string[] })[] = [];
  for (const kind of ["differs", "drifts"] as const) {
    const contrast = unit(
      blocks.map((_, block) => CONTRASTS[kind](block)),
      () => 0,
    );
    const edges = groups.map(({ tangents }) =>
      tangents.map((edge) => unit(edge, kind === "differs" ? () => meanOf(edge) : withSharedSlope(edge))),
    );
    const scoresOf = (weights: number[]): number[] => edges.map((own) => scoreOf(own, weights, allEdges));
    const maxima = Array.from({ length: DRAWS }, () => Math.max(...scoresOf(random.shuffled(contrast))));
    const ranked = scoresOf(contrast)
      .map((score, at) => ({ score, group: groups[at].group }))
      .sort((a, b) => b.score - a.score);
    for (const { score, group } of ranked) {
      const p = (2 * (1 + maxima.filter((most) => most >= score - 1e-9).length)) / (DRAWS + 1);
      if (p > 1.5 * ALPHA) break;
      const names = group.map((at) => channels[at].name);
      const found = describe(
        kind,
        group,
        blocks,
        channels.map(({ name }) => name),
      );
      if (found && !differences.some((told) => told.channels.some((name) => names.includes(name))))
        differences.push({ ...found, channels: names, p });
    }
  }
  return differences;
}

const changeOf = ({ values: [from, to] }: Correlation): number => Math.abs(to - from);

const wentOf = ({ of, values: [from, to] }: Correlation): string =>
  `${of === "readings" ? "readings" : "means over intervals"} went from ${correlationText(from)} to ${correlationText(to)}`;

/**
 * Two channels that merely drift are correlated by chance, so a change in `correlations` is only shown, and the test is
 * left to the forecast errors. Without `withBalls`, only pairs are tried.
 */
export function compareCoupling(
  gridded: readonly Gridded[],
  correlations: readonly Correlation[] = [],
  withBalls: boolean = true,
): Outcome {
  const untold = new Set(correlations);
  const differences = scan(gridded, withBalls)?.map(({ pair, sentence, channels, p }): Difference => {
    const own = correlations.find((one) => one.channels.every((name) => pair.includes(name)));
    if (own) untold.delete(own);
    return { sentence: own ? `${sentence} That of their ${wentOf(own)}.` : sentence, channels, p };
  });
  const inconclusive = [...untold]
    .filter((one) => changeOf(one) >= LEAST_CHANGE)
    .sort((a, b) => changeOf(b) - changeOf(a))
    .map((one) => {
      const sentence = `${one.channels.join(" and ")}: the correlation of their ${wentOf(one)}.`;
      return { sentence, channels: one.channels, p: 1 };
    });
  if (differences) return { differences, inconclusive };
  return { needs: `${BLOCKS * LEAST_IN_A_BLOCK} readings of two channels in each period`, inconclusive };
}
