import type { Trail } from "../lessons/trail.js";
import type { Trails } from "../triage/episode.js";
import type { ChannelState } from "./channel.js";

const hasTrail = (channel: ChannelState): channel is ChannelState & { trail: Trail } => channel.trail !== undefined;

/** A device's channels that have a trail. */
export function trailsOf(channels: ReadonlyMap<string, ChannelState>, source: string, device: string): Trails {
  const trails = [];
  for (const one of channels.values())
    if (one.source === source && one.device === device && hasTrail(one)) trails.push(one);
  return trails;
}
