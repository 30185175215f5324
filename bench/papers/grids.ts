/** The papers behind frames and maps, beside their plain rivals. */
import { ChangeWatch } from "../../src/detect/change/change-watch.js";
import { credibleEdge } from "../../src/explain/credible-edge.js";
import { explainEpisode } from "../../src/explain/episode.js";
import { variogramHeight } from "../../src/explain/fitted-texture.js";
import { jointOnset } from "../../src/explain/joint-onset.js";
import {
  angleOf,
  type Edge,
  edgeOf,
  radiusAt,
  type Scene,
  sightingsOf,
  thresholdEdge,
} from "../../src/explain/outline.js";
import { qsnap } from "../../src/history/compare/qsnap.js";
import { compareRegions, plainScan, type Scan } from "../../src/history/compare/regions.js";
import { both } from "../../src/history/compare/sample.js";
import { edgesOf, slopesOf } from "../../src/history/compare/zones.js";
import { Random } from "../../src/math/random.js";
import { meanOf, varianceOf } from "../../src/math/series.js";
import { apart, placesOf } from "../../src/model/picture.js";
import { plainTexture } from "../../src/pipeline/frames/texture.js";
import { repeat } from "./faults.js";
import { blob } from "./scenes.js";
import { printTable } from "./table.js";

const FRAME = { width: 32, height: 24 };
const SMALL = placesOf({ width: 8, height: 8 });

const over = (runs: number, run: (random: Random) => number, digits: number = 1): string =>
  meanOf(repeat(runs, (seed) => run(new Random(seed + 1)))).toFixed(digits);

export const byBand = (scene: Scene): Edge => {
  const plain = thresholdEdge(scene);
  return credibleEdge(
    sightingsOf(scene, plain),
    meanOf(plain.radii),
    plain.radii.map((_, ray) => angleOf(ray)),
  );
};

/** Of an ellipse of 75 pixels; a soft one is judged at half its height. */
export function wrongPixels(random: Random, height: number, isSharp: boolean, find: (scene: Scene) => Edge): number {
  const [x0, y0, places] = [15 + random.uniform(), 11 + random.uniform(), placesOf(FRAME)];
  const reach = places.map(([x, y]) => ((x - x0) / 6) ** 2 + ((y - y0) / 4) ** 2);
  const moves = Float64Array.from(reach, (far) => height * (isSharp ? Number(far < 1) : 2 ** -far) + random.normal());
  const { radii } = find({ layout: FRAME, moves, noise: 1, centre: [x0, y0] });
  return places.filter(
    ([x, y], at) => apart([x, y], [x0, y0]) < radiusAt(radii, Math.atan2(y - y0, x - x0)) !== reach[at] < 1,
  ).length;
}

/** Nine pixels of 8 × 8 are hotter by `heat` in an eighth of the second period's frames. */
export function findsRegion(random: Random, heat: number, scan: Scan): boolean {
  const frames = both([0, heat], (more) =>
    repeat(120, (time) => {
      const hot = random.uniform() < 1 / 8 ? more : 0;
      return { time, values: SMALL.map((place) => random.normal() + (apart(place, [3, 4]) < 1.5 ? hot : 0)) };
    }),
  );
  return Boolean(compareRegions([{ name: "ir", places: SMALL, spacing: 1, frames }], scan).differences?.length);
}

/** The error of each place's slope, where two zones respond in opposite ways. */
export function slopeError(random: Random, isFused: boolean): number {
  const [cause, truth] = [repeat(60, () => random.normal()), SMALL.map(([x, y]) => (x > 3.5 + Math.sin(y) ? 1 : -1))];
  const outcomes = truth.map((slope) => cause.map((x) => Number(random.uniform() < 1 / (1 + Math.exp(-slope * x)))));
  return Math.sqrt(
    meanOf(slopesOf(cause, outcomes, isFused ? edgesOf(SMALL) : []).map((slope, at) => (slope - truth[at]) ** 2)),
  );
}

/** How far a measure of ten frames moves when a blob grows or another appears, in its own deviations. */
function textureMove(growth: number, spot: number, measure: (frames: Float64Array[]) => number): string {
  const [before, after] = [0, 1].map((side) =>
    repeat(20, (seed) => {
      const random = new Random(seed + 100 * side + 1);
      const heat = (x: number, y: number): number =>
        6 * blob(x, y, 3, 4, 1.2 + side * growth) + side * spot * blob(x, y, 6, 1, 0.8);
      return measure(repeat(10, () => Float64Array.from(SMALL, ([x, y]) => heat(x, y) + random.normal())));
    }),
  );
  return (Math.abs(meanOf(after) - meanOf(before)) / Math.sqrt(varianceOf(before))).toFixed(1);
}

/** The onset's interval for a step of 1 σ, while the pulses go from 2 to 6 a reading. */
export function onsetInterval(random: Random, withCount: boolean): [number, number] {
  const readings = repeat(210, (t) => [1000 * t, Number(t >= 130) + random.normal()] as const);
  const counts = repeat(
    210,
    (t) =>
      [1000 * t, repeat(40, () => random.uniform()).filter((one) => one < (t >= 130 ? 0.15 : 0.05)).length] as const,
  );
  const [{ account, from }] = explainEpisode(
    Float64Array.from(readings, ([, value]) => value),
    [{ at: 130, isNoise: false }],
    true,
  );
  const own: [number, number] = [from + (account?.onset.first ?? 0) - 1, from + (account?.onset.last ?? 209)];
  const joint = withCount ? jointOnset(readings, counts, [1000 * own[0], 1000 * own[1]]) : undefined;
  return joint ? [joint[0] / 1000, joint[1] / 1000] : own;
}

/** Chu's chart (chapter 2), with windows of 1, 2, 4, … 256. It is told the level and the noise. */
function squashedChart(threshold: number): (value: number) => boolean {
  let sums = [0];
  return (value) => {
    sums.push(sums[sums.length - 1] + Math.sign(value) * 4.25 * (1 - Math.exp(-Math.abs(value) / 2)));
    const isAlarm = repeat(9, (power) => 2 ** power).some(
      (k) => k < sums.length && (sums[sums.length - 1] - sums[sums.length - 1 - k]) ** 2 / (2 * k) > threshold,
    );
    sums = isAlarm ? [0] : sums.length > 600 ? sums.slice(-300) : sums;
    return isAlarm;
  };
}

function changeWatch(): (value: number) => boolean {
  const [watch, frame] = [
    new ChangeWatch({ sensitivity: "normal" }, [{ name: "x" }]),
    { time: 0, localTime: 0, values: new Float64Array(1) },
  ];
  return (value) => {
    let isAlarm = false;
    frame.localTime = frame.time += 1000;
    frame.values[0] = value;
    watch.observe(frame, () => {
      isAlarm = true;
    });
    return isAlarm;
  };
}

function chartFigures(make: () => (value: number) => boolean): string[] {
  const heavy = (random: Random): number =>
    random.normal() / Math.sqrt(meanOf(repeat(4, () => random.normal() ** 2))) / Math.SQRT2;
  const delay = over(40, (random) => {
    const see = make();
    return repeat(1500, (t) => see(heavy(random) + Number(t >= 1000)) || t === 1499).indexOf(true, 1000) - 1000;
  });
  const alarms = (memory: number): string =>
    over(
      1,
      (random) => {
        let [see, level] = [make(), 0];
        return repeat(100_000, () => {
          level = memory * level + Math.sqrt(1 - memory ** 2) * heavy(random);
          return see(level);
        }).filter(Boolean).length;
      },
      0,
    );
  return [delay, alarms(0), alarms(0.5)];
}

export function printGridPapers(): void {
  const outline = (what: string, height: number, isSharp: boolean): string[] => {
    const [band, plain, chosen] = [byBand, thresholdEdge, edgeOf].map((find) =>
      over(30, (random) => wrongPixels(random, height, isSharp, find)),
    );
    return [`003, wrong pixels: ${what}`, band, "smoothing and a threshold", plain, chosen];
  };
  const region = (what: string, heat: number): string[] => {
    const [paper, plain] = [qsnap, plainScan].map((scan) =>
      over(60, (random) => 100 * Number(findsRegion(random, heat, scan)), 0),
    );
    return [`008, % ${what}`, paper, "each pixel's own quantile", plain, ""];
  };
  const onset = (what: string, measure: (interval: [number, number]) => number): string[] => {
    const [paper, plain] = [true, false].map((withCount) =>
      over(200, (random) => measure(onsetInterval(random, withCount))),
    );
    return [`007.3, onset: ${what}`, paper, "the reading alone", plain, ""];
  };
  const texture = (what: string, growth: number, spot: number): string[] => {
    const paper = textureMove(growth, spot, (frames) => variogramHeight(frames.flatMap((frame) => [...frame])));
    return [
      `007.5, move in σ: ${what}`,
      paper,
      "the frame's spread",
      textureMove(growth, spot, (frames) => meanOf(frames.map(plainTexture))),
      "",
    ];
  };
  const [chart, change] = [() => squashedChart(26), changeWatch].map(chartFigures);
  const rows = [
    outline("sharp, 1.5 σ", 1.5, true),
    outline("sharp, 3 σ", 3, true),
    outline("soft, 8 σ", 8, false),
    region("of regions found", 2),
    region("reported with none", 0),
    onset("width", ([from, to]) => to - from),
    onset("% covered", ([from, to]) => 100 * Number(from <= 129.5 && to >= 129.5)),
    [
      "007.4, error of a slope",
      over(10, (random) => slopeError(random, true), 2),
      "each place alone",
      over(10, (random) => slopeError(random, false), 2),
      "",
    ],
    texture("a blob grows by 20%", 0.24, 0),
    texture("a new spot of 4 σ", 0, 4),
    ...["delay for 1 σ", "false alarms in 100,000", "the same, correlated"].map((what, at) => [
      `007.2, ${what}`,
      chart[at],
      "change",
      change[at],
      "",
    ]),
  ];
  console.log("\n## Frames and maps\n");
  printTable(["paper and measure", "paper", "rival", "its figure", "as chosen"], rows);
}
