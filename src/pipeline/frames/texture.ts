/** One number for how rough a frame is. */
import type { PipelineSettings } from "../../config/pipeline-schema.js";
import { varianceOf } from "../../math/series.js";

export type Texture = (pixels: Float64Array, width: number) => number | undefined;

let fitted: (() => Texture) | undefined;

/** Until this has resolved, a fitted texture has no values. */
export async function loadTextures({ channels }: Pick<PipelineSettings, "channels">): Promise<void> {
  if (Object.values(channels).some(({ texture }) => texture === "fitted"))
    fitted ??= (await import("../../explain/fitted-texture.js")).fittedTexture;
}

/** The pixels' standard deviation, which is the root of the variogram's mean height with no fit. */
export const plainTexture = (pixels: Float64Array): number => Math.sqrt(varianceOf(pixels.filter(Number.isFinite)));

export function textureOf(method: "plain" | "fitted"): Texture {
  let own: Texture | undefined;
  return method === "plain"
    ? plainTexture
    : (pixels, width): number | undefined => {
        own ??= fitted?.();
        return own?.(pixels, width);
      };
}
