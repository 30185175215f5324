import type { PipelineSettings } from "../config/pipeline-schema.js";
import type { WatchOptions } from "../detect/index.js";
import type { Limit } from "../model/limit.js";

const SIDES = ["below", "above", "is"] as const;

/** The bounds that these watches set, each with its own condition and that of its channel. */
export function limitsOf(
  watches: readonly (readonly [name: string, options: WatchOptions])[],
  { channels }: Pick<PipelineSettings, "channels">,
): Limit[] {
  return watches.flatMap(([watch, options]) => {
    if (options.type !== "limit") return [];
    const { channel, for: holdMs } = options;
    const when = [channels[channel]?.when, options.when].filter(Boolean).join(" and ") || undefined;
    return SIDES.flatMap((side) => {
      const value = options[side];
      return value === undefined ? [] : { watch, channel, side, value, holdMs, when };
    });
  });
}
