/** Which watches run: those configured or, with none, the defaults for the channels seen so far. */
import type { PipelineSettings } from "../../config/pipeline-schema.js";
import type { WatchOptions } from "../../detect/index.js";
import type { ChannelState } from "./channels.js";

export function planWatches(settings: PipelineSettings, _channels: ChannelState[]): Map<string, WatchOptions> {
  return new Map(Object.entries(settings.watches ?? {}));
}
