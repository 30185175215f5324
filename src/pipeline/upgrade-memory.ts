/**
 * Converts a long memory of format 2. That kept each week's extremes of 7 statistics at 9 scales and of 24 hours. Each
 * becomes all of its week's three highest days, so nothing that was usual becomes unusual.
 */

// biome-ignore lint/suspicious/noExplicitAny: an older layout has no type any more, and `restore` checks the result
type State = any;

const DAY = 86_400_000;
const [OLD_SCALES, STATISTICS, OLD_WIDTH, WEEKS] = [9, 7, 174, 7];
/** The old scale of each new one. The last, of three days, is new. */
const SCALES = [0, 1, 2, 3, 5, 7, 8];
/** The place in an old scale of each figure that is kept: twice its statistic, and one more for its low side. */
const KEPT = [0, 1, 6, 5, 12, 13, 8, 9, 10];
const [HIGHEST, LOWEST] = [4, 3];

const atScale = (scale: number, place: number): number => 2 * scale * STATISTICS + place;
const atEveryScale = (place: number): number[] =>
  Array.from({ length: OLD_SCALES }, (_, scale) => atScale(scale, place));

/** For each new figure, the old ones of which it is the greatest. */
const SOURCES: number[][] = [
  ...SCALES.flatMap((scale) => KEPT.map((place) => [atScale(scale, place)])),
  ...KEPT.map(() => []),
  ...[atEveryScale(HIGHEST), atEveryScale(LOWEST)],
  ...Array.from({ length: 24 }, (_, at) => [0, 2].map((next) => atScale(OLD_SCALES, 2 * (at & ~1) + next + (at & 1)))),
];

const convert = (rows: Float32Array, row: number): number[] =>
  SOURCES.map((sources) => Math.max(...sources.map((at) => rows[row * OLD_WIDTH + at])));

const scaleOf = (old: number): number => [...SCALES, OLD_SCALES].findIndex((scale) => scale >= old);

export function upgradeUnusual({ memory, aspect, scale, onset, told, outsideAt, notAbove, notBelow }: State): State {
  const { windows, envelope, despiker, rhythm, finest, ...rest } = memory;
  const { rows, bounds, ageMs, usualMs, epochMs, previousMs, week } = envelope;
  const weeks = Array.from({ length: WEEKS }, (_, at) =>
    Array(3)
      .fill(convert(rows, 2 + at))
      .flat(),
  );
  const edges = Float32Array.from(convert(bounds, 0));
  const empty = { mean: 0, ms: 0, lowest: Infinity, highest: -Infinity, steps: 0, path: 0, travel: 0 };
  const longest = {
    ...windows[0],
    grain: empty,
    block: empty,
    until: rest.until,
    coveredMs: 0,
    steppedMs: 0,
    rest: Infinity,
    grains: 0,
  };
  return {
    ...{
      aspect,
      scale: scaleOf(scale),
      onset,
      outsideAt,
      notAbove,
      notBelow,
      peak: 1,
      move: Number.NaN,
      home: Number.NaN,
      accepted: -1,
      tailUntil: -Infinity,
      runs: new Uint8Array(72),
    },
    told: aspect === 1 ? -told : told,
    memory: {
      ...{
        ...rest,
        atLeast: Number.NaN,
        atMost: Number.NaN,
        finest: finest < OLD_SCALES ? scaleOf(finest) : SCALES.length + 1,
      },
      windows: [
        ...SCALES.map((old, at) =>
          at === scaleOf(finest) && old !== finest ? { ...windows[old], until: rest.until } : windows[old],
        ),
        longest,
      ],
      despiker: { ...despiker, median: despiker.value },
      pace: { last: rhythm.last, interval: rhythm.interval, irregular: 0, count: Math.min(rhythm.arrivals, 32) },
      envelope: {
        rows: Float32Array.from(
          [convert(rows, 0), convert(rows, 1), Array(2 * SOURCES.length).fill(-Infinity), ...weeks].flat(),
        ),
        ...{
          edges,
          typicals: edges,
          usualMs,
          epochMs,
          previousMs,
          todayMs: 0,
          troubles: 0,
          probationMs: -1,
          isHeld: aspect >= 0,
        },
        day: 7 * week + Math.min(Math.max(Math.floor(ageMs / DAY) - 7 * week, 0), 6),
      },
    },
  };
}
