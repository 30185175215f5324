/** A frame as its channel holds it, and the single values that are made of it. */
import type { ChannelOptions } from "../../config/pipeline-schema.js";
import type { ChannelState } from "../channel.js";
import { clean } from "../clean.js";
import { textureOf } from "./texture.js";

export function cleanPixels(pixels: Float64Array, options: ChannelOptions): Float64Array {
  const { min = -Infinity, max = Infinity } = options;
  return pixels.map((raw) => {
    const value = clean(raw, options) as number;
    return value >= min && value <= max ? value : Number.NaN;
  });
}

/** By field. */
export function summariesOf(channel: ChannelState, pixels: Float64Array, width: number): [string, number | null][] {
  const { name, options } = channel;
  const sorted = pixels.toSorted();
  const count = sorted.findLastIndex((pixel) => !Number.isNaN(pixel)) + 1;
  const summaries: [string, number | null][] = [
    [`${name}.max`, sorted[count - 1] ?? null],
    [`${name}.median`, count > 0 ? sorted[count >> 1] : null],
  ];
  channel.texture = options.texture && (channel.texture ?? textureOf(options.texture));
  const texture = channel.texture?.(pixels, width);
  return texture === undefined ? summaries : [...summaries, [`${name}.texture`, Number(texture.toPrecision(5))]];
}
