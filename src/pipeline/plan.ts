/** Which watches run: those configured or, with none, the defaults for the channels seen so far; and their trends. */
import type { PipelineSettings } from "../config/pipeline-schema.js";
import { MAX_ARRAY_CHANNELS } from "../detect/array/index.js";
import type { WatchOptions } from "../detect/index.js";
import type { ChannelState } from "./channels.js";

const MIN_ARRAY_CHANNELS = 3;

type Plan = Map<string, WatchOptions>;

export function planWatches(settings: PipelineSettings, channels: ChannelState[]): Plan {
  const plan: Plan = settings.watches ? new Map(Object.entries(settings.watches)) : defaultsFor(channels);
  if (settings.trends !== false) addTrends(plan);
  return plan;
}

function add(plan: Plan, name: string, options: WatchOptions): void {
  let free = name;
  while (plan.has(free)) free += `-${options.type}`;
  plan.set(free, options);
}

function defaultsFor(channels: ChannelState[]): Plan {
  const plan: Plan = new Map();
  const arrays = new Map<string, string[]>();
  for (const { name, source, kind } of channels) {
    if (kind === "text") add(plan, name, { type: "distribution", channel: name });
    if (kind !== "number") continue;
    add(plan, name, { type: "change", channel: name });
    if (!arrays.has(source)) arrays.set(source, []);
    arrays.get(source)?.push(name);
  }
  for (const [source, names] of arrays) {
    if (names.length < MIN_ARRAY_CHANNELS) continue;
    add(plan, source, { type: "array", channels: names.slice(0, MAX_ARRAY_CHANNELS).sort(), lone: false });
  }
  return plan;
}

/** A channel with a trend watch of its own gets no second one. */
function addTrends(plan: Plan): void {
  const watches = [...plan.values()];
  const covered = new Set(watches.flatMap((watch) => (watch.type === "trend" ? watch.channel : [])));
  for (const watch of watches) {
    const channel = watch.type === "change" || watch.type === "limit" ? watch.channel : undefined;
    if (channel === undefined || covered.has(channel)) continue;
    covered.add(channel);
    add(plan, `${channel}-trend`, { type: "trend", channel });
  }
}
