/** The two core detectors, beside the libraries that one would pick instead. */
import { readFileSync } from "node:fs";
import { Session } from "node:inspector/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ArrayWatch } from "../../src/detect/array/array-watch.js";
import { DEFAULT_WINDOW } from "../../src/detect/array/cusum.js";
import { ChangeWatch } from "../../src/detect/change/change-watch.js";
import type { Watch } from "../../src/detect/watch.js";
import { Random } from "../../src/math/random.js";
import { buildRelease } from "../releases.js";
import { figure, leastCpuUs, peerPath, type Result, requirePeer, type Trial, times } from "./trial.js";

const SAMPLES = 5000;
const random = new Random(1);
const NOISE = Float64Array.from({ length: 2 ** 20 }, () => random.normal());
const ignore = (): void => {};

/** Returns a function that shows the watch so many more frames of `values`, round and round. */
function feeder(watch: Watch, size: number, values: Float64Array): (frames: number) => void {
  const frame = { time: 0.5, localTime: 0.5, values: new Float64Array(size) };
  let next = 0;
  return (frames) => {
    for (let t = 0; t < frames; t++) {
      frame.time += 1000;
      frame.localTime = frame.time;
      for (let i = 0; i < size; i++) frame.values[i] = values[next++ % values.length];
      watch.observe(frame, ignore);
    }
  };
}

const newChange = (): Watch => new ChangeWatch({ sensitivity: "normal" }, [{ name: "x" }]);

/** The bytes allocated under `observe`, garbage included, by V8's sampling profiler. */
async function allocatedBytes(work: () => void): Promise<number> {
  const session = new Session();
  session.connect();
  const garbageToo = { includeObjectsCollectedByMinorGC: true, includeObjectsCollectedByMajorGC: true };
  await session.post("HeapProfiler.startSampling", { samplingInterval: 128, ...garbageToo });
  work();
  const { profile } = await session.post("HeapProfiler.stopSampling");
  session.disconnect();
  type Node = typeof profile.head;
  const isOurs = ({ callFrame }: Node): boolean => /\/(src|bench)\//.test(callFrame.url);
  const sum = (node: Node): number =>
    node.children.reduce((bytes, child) => bytes + sum(child), isOurs(node) ? node.selfSize : 0);
  return sum(profile.head);
}

export const change: Trial = async ({ folder }) => {
  const signal = NOISE.slice(0, SAMPLES).map((noise, t) => noise + 4 * (Math.floor(t / 1000) % 2));
  buildRelease(1, join(folder, "release-1"));
  const old = await import(pathToFileURL(join(folder, "release-1/src/detect/change/change-watch.ts")).href);
  const newOld = (): Watch => new old.ChangeWatch({ sensitivity: "normal" }, [{ name: "x" }]);
  // By turns, so that a busy spell of the machine falls on both.
  const rounds = Array.from({ length: 10 }, () =>
    [newChange, newOld].map((make) => leastCpuUs(10, () => feeder(make(), 1, signal)(SAMPLES)) / SAMPLES),
  );
  const [ours, released] = [0, 1].map((side) => Math.min(...rounds.map((round) => round[side])));

  const augurs = await import(pathToFileURL(peerPath("@bsull/augurs/changepoint.js")).href);
  augurs.initSync({ module: readFileSync(peerPath("@bsull/augurs/changepoint_bg.wasm")) });
  const wasm = leastCpuUs(3, () => augurs.ChangepointDetector.normalGamma().detectChangepoints(signal)) / SAMPLES;
  const Bayesian = requirePeer("bayesian-changepoint").default;
  const plain = leastCpuUs(3, () => new Bayesian({ breakpointVerifier: () => true }).exec([...signal])) / SAMPLES;

  const feed = feeder(newChange(), 1, NOISE);
  feed(2e6);
  const bytes = (await allocatedBytes(() => feed(1e6))) / 1e6;
  const beside = (name: string, theirs: number, least: number): Result => ({
    what: "`change`, a sample",
    ours: `${figure(ours)} µs`,
    beside: `\`${name}\`: ${figure(theirs)} µs`,
    ratio: `${times(theirs / ours)} faster`,
    target: least > 1 ? times(least) : "ahead",
    met: theirs / ours >= least,
  });
  // The smallest thing that V8 allocates is 16 bytes, so under one byte a sample no sample allocates as a rule.
  const allocation = { ours: `${bytes.toFixed(2)} bytes`, beside: "", ratio: "", target: "none", met: bytes < 1 };
  return [
    beside("@bsull/augurs", wasm, 100),
    beside("bayesian-changepoint", plain, 1),
    {
      what: "`change`, a sample",
      ours: `${figure(ours)} µs`,
      beside: `release 1: ${figure(released)} µs`,
      ratio: `${times(released / ours)} faster`,
      target: "",
    },
    { what: "`change`, allocated a sample", ...allocation },
  ];
};

export const array: Trial = async () => {
  const { Matrix, EigenvalueDecomposition } = requirePeer("ml-matrix");
  let perChannelAt64 = 0;
  return [8, 64, 768].map((size): Result => {
    const labels = Array.from({ length: size }, (_, i) => ({ name: `s${i}` }));
    const feed = feeder(new ArrayWatch({ sensitivity: "normal" }, labels), size, NOISE);
    const frames = Math.ceil(200_000 / size);
    feed(frames + 500);
    const ours = leastCpuUs(7, () => feed(frames)) / frames;

    const window = Matrix.from1DArray(DEFAULT_WINDOW, size, NOISE.subarray(0, DEFAULT_WINDOW * size));
    const covariance = window.transpose().mmul(window);
    const rounds = Math.ceil(2e7 / size ** 3);
    const decompose = (): void => {
      for (let i = 0; i < rounds; i++) new EigenvalueDecomposition(covariance, { assumeSymmetric: true });
    };
    const theirs = leastCpuUs(size > 100 ? 1 : 5, decompose) / rounds;
    if (size === 64) perChannelAt64 = ours / size;
    const growth = ours / size / perChannelAt64;
    const targets = {
      64: { target: "50 ×", met: theirs / ours >= 50 },
      768: { target: "near linear", met: growth < 1.5 },
    };
    return {
      what: `\`array\`, a frame of ${size}`,
      ours: `${figure(ours)} µs`,
      beside: `\`ml-matrix\`: ${figure(theirs)} µs`,
      ratio: `${times(theirs / ours)} faster${size > 64 ? `; a channel costs ${times(growth)} that at 64` : ""}`,
      ...(targets[size] ?? { target: "" }),
    };
  });
};
