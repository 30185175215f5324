/** One number for how rough a frame is. */
import { fittedTexture } from "../../explain/fitted-texture.js";
import { varianceOf } from "../../math/series.js";

export type Texture = (pixels: Float64Array, width: number) => number | undefined;

/** The pixels' standard deviation, which is the root of the variogram's mean height with no fit. */
export const plainTexture = (pixels: Float64Array): number => Math.sqrt(varianceOf(pixels.filter(Number.isFinite)));

export const textureOf = (method: "plain" | "fitted"): Texture => (method === "plain" ? plainTexture : fittedTexture());
