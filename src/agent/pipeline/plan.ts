/** Which watches run: those configured or, with none, the defaults for the channels seen so far. */
import type { PipelineSettings } from "../../config/pipeline-schema.js";
import { MAX_ARRAY_CHANNELS } from "../../detect/array/index.js";
import type { WatchOptions } from "../../detect/index.js";
import type { ChannelState } from "./channels.js";

const MIN_ARRAY_CHANNELS = 3;

export function planWatches(settings: PipelineSettings, channels: ChannelState[]): Map<string, WatchOptions> {
  const plan = new Map(Object.entries(settings.watches ?? {}));
  if (settings.watches) return plan;
  const add = (name: string, options: WatchOptions): void => {
    plan.set(plan.has(name) ? `${name}-${options.type}` : name, options);
  };
  const arrays = new Map<string, string[]>();
  for (const { name, source, kind } of channels) {
    if (kind !== "number") continue;
    add(name, { type: "change", channel: name });
    if (!arrays.has(source)) arrays.set(source, []);
    arrays.get(source)?.push(name);
  }
  for (const [source, names] of arrays) {
    if (names.length < MIN_ARRAY_CHANNELS) continue;
    add(source, { type: "array", channels: names.slice(0, MAX_ARRAY_CHANNELS).sort(), lone: false });
  }
  return plan;
}
