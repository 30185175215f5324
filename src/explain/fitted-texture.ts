/**
 * A scene's texture as the mean height of a fitted variogram (Chu 2017, chapter 5, with one term a factor). Ten frames,
 * binned to 8 × 8, are fitted by a Gaussian process whose kernel is a product over rows, columns and time.
 */
import { eigen } from "../math/eigen.js";
import { meanOf, varianceOf } from "../math/series.js";

const SIZES = [8, 8, 10];
const CELLS = 64;
/** A fit takes tens of milliseconds, so only one window in so many frames is fitted. */
const EVERY = 60;

const kernelAt = (lag: number, decay: number, turn: number): number =>
  Math.cos(turn * lag) * Math.exp(-Math.exp(decay) * lag ** 2);

/** `shape` holds the logarithms of the signal's and the noise's variances, then each axis's decay and turn. */
function costOf(data: number[], shape: number[]): number {
  let [rotated, stride] = [data, 1];
  const spectrum = data.map(() => Math.exp(shape[0]));
  for (const [axis, size] of SIZES.entries()) {
    const lags = [...Array(size).keys()];
    const { values, vectors } = eigen(
      lags.map((i) => lags.map((j) => kernelAt(i - j, shape[2 + 2 * axis], shape[3 + 2 * axis]))),
    );
    rotated = rotated.map((_, at, all) => {
      const own = Math.floor(at / stride) % size;
      spectrum[at] *= Math.max(values[own], 0);
      return lags.reduce((sum, k) => sum + vectors[own][k] * all[at + (k - own) * stride], 0);
    });
    stride *= size;
  }
  return spectrum.reduce(
    (sum, one, at) => sum + Math.log(one + Math.exp(shape[1])) + rotated[at] ** 2 / (one + Math.exp(shape[1])),
    0,
  );
}

/** Equation 5.8, for frames of 8 × 8 one after another. */
export function variogramHeight(frames: number[]): number {
  const [mean, variance] = [meanOf(frames), Math.log(varianceOf(frames) || 1e-12)];
  const data = frames.map((value) => value - mean);
  let shape = [variance, variance - 1, -2, 0, -2, 0, -6, 0];
  let least = costOf(data, shape);
  for (const step of [1, 1, 0.5, 0.25, 0.1, 0.05]) {
    for (const [at, sign] of shape.flatMap((_, one) => [
      [one, 1],
      [one, -1],
    ])) {
      const trial = shape.with(at, shape[at] + sign * step * (at > 1 && at % 2 ? 0.3 : 1));
      const cost = costOf(data, trial);
      if (cost < least) [shape, least] = [trial, cost];
    }
  }
  const means = SIZES.map((size, axis) =>
    meanOf(Array.from({ length: size }, (_, lag) => kernelAt(lag, shape[2 + 2 * axis], shape[3 + 2 * axis]))),
  );
  return Math.exp(shape[0]) * (1 - means[0] * means[1] * means[2]);
}

export function fittedTexture(): (pixels: Float64Array, width: number) => number | undefined {
  let [window, frames]: [number[], number] = [[], 0];
  return (pixels, width) => {
    if (frames++ % EVERY >= SIZES[2]) return undefined;
    const bins = Array.from({ length: CELLS }, (): number[] => []);
    const known = pixels.filter(Number.isFinite);
    for (const [at, pixel] of pixels.entries())
      if (!Number.isNaN(pixel))
        bins[8 * Math.floor((8 * at) / pixels.length) + Math.floor((8 * (at % width)) / width)].push(pixel);
    window.push(...bins.map((bin) => meanOf(bin.length > 0 ? bin : known)));
    if (window.length < CELLS * SIZES[2]) return undefined;
    const height = variogramHeight(window);
    window = [];
    return Math.sqrt(height);
  };
}
