/** The patch of errors around a place that has stood out. */
import { apart, type Place, type Region } from "../../model/picture.js";
import type { Kernel } from "./kernel.js";

/** Heat spreads: the neighbours of a live pixel that has moved have moved by this share at least. */
const SPILL = 0.03;

export interface Patch {
  region: Region;
  radius: number;
  /** The pixels above half its height, the furthest moved first; and all that it touches. */
  core: number[];
  extent: number[];
  /** One pixel has moved, and its neighbours have not. */
  isLone: boolean;
}

function flood(kernel: Kernel, from: number, isIn: (at: number) => boolean): number[] {
  const found = new Set([from]);
  for (const at of found) for (const next of kernel.around(at)) if (isIn(next)) found.add(next);
  return [...found];
}

/** `errors` are turned so that the patch is positive. */
export function patchAround(
  start: number,
  errors: Float64Array,
  noise: number,
  kernel: Kernel,
  places: Place[],
): Patch {
  const smooth = kernel.meansOf(errors);
  let top = start;
  for (let before = -1; top !== before; ) {
    before = top;
    top = kernel.around(top).reduce((best, at) => (smooth[at] > smooth[best] ? at : best), top);
  }
  const half = flood(kernel, top, (at) => smooth[at] > smooth[top] / 2).sort((a, b) => errors[b] - errors[a]);
  const core = half.filter((at, rank) => rank === 0 || errors[at] > smooth[top] / 2);
  const weight = core.reduce((sum, at) => sum + smooth[at], 0);
  const [x, y] = [0, 1].map((axis) => core.reduce((sum, at) => sum + smooth[at] * places[at][axis], 0) / weight);
  const others = kernel.around(core[0]).filter((at) => at !== core[0]);
  const spill = others.reduce((sum, at) => sum + errors[at], 0) / (others.length || 1);
  const touched = flood(kernel, top, (at) => smooth[at] > Math.min(0.4 * noise, smooth[top] / 3));
  return {
    region: { x: Number(x.toFixed(1)), y: Number(y.toFixed(1)), pixels: core.length },
    radius: Math.max(...half.map((at) => apart(places[at], [x, y]))),
    core,
    extent: [...new Set([start, ...touched].flatMap((at) => kernel.around(at)))],
    isLone: !(spill > Math.max(SPILL * errors[core[0]], 0.4 * noise)),
  };
}
