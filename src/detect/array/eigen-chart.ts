import { normalDensity, overshoot } from "../../math/normal.js";

/** The mean and standard deviation of the Tracy-Widom law of order one. */
const TW_MEAN = -1.21;
const TW_SD = 1.27;

/** The largest eigenvalue at which the chart's run length without a change is `frames` (Xie 2021, eq 3.12 and 3.16). */
export function eigenThreshold(size: number, window: number, frames: number): number {
  const [rootW, rootK] = [Math.sqrt(window - 1), Math.sqrt(size)];
  const centre = (rootW + rootK) ** 2;
  const scale = (rootW + rootK) * Math.cbrt(1 / rootW + 1 / rootK);
  const shift = (TW_MEAN * size ** (-1 / 6)) / Math.sqrt(window);
  const beta = 1 + ((1 + shift) * (2 + shift) * window) / (TW_SD ** 2 * size ** (-1 / 3));
  const runLength = (b: number): number =>
    window / (b * normalDensity(b) * beta * overshoot(b * Math.sqrt((2 * beta) / window)));
  let [low, high] = [1, 20];
  while (high - low > 1e-6) {
    const middle = (low + high) / 2;
    if (runLength(middle) < frames) low = middle;
    else high = middle;
  }
  return centre + scale * (TW_MEAN + TW_SD * low);
}
