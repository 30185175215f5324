/** The channels' trails, by device. They have a checkpoint of their own, which is not written with each event. */

import { Trail } from "../lessons/trail.js";
import type { Checkpoint } from "../model/checkpoint.js";
import * as is from "../model/state.js";
import type { Trails } from "../triage/episode.js";
import type { ChannelState } from "./channel.js";
import { CHECKPOINT_VERSION } from "./upgrade.js";

const KEY = "trails";

type Channels = ReadonlyMap<string, ChannelState>;

const hasTrail = (channel: ChannelState): channel is ChannelState & { trail: Trail } => channel.trail !== undefined;

export function trailsOf(channels: Channels, source: string, device: string): Trails {
  const trails = [];
  for (const one of channels.values())
    if (one.source === source && one.device === device && hasTrail(one)) trails.push(one);
  return trails;
}

export function saveTrails(channels: Channels): Checkpoint {
  const state = [...channels.values()]
    .filter(hasTrail)
    .map(({ name, trail }) => ({ name, trail: is.part.save(trail) }));
  return { key: KEY, fingerprint: "1", version: CHECKPOINT_VERSION, state };
}

/** Throws if the checkpoint is damaged. */
export function restoreTrails(channels: Channels, checkpoints: readonly Checkpoint[]): void {
  const { state } = checkpoints.find(({ key }) => key === KEY) ?? { state: [] };
  const saved = is.list(is.record({ name: is.text })).restore(state, undefined, KEY) as Trails;
  for (const { name, trail } of saved) {
    const channel = channels.get(name);
    if (channel?.source) channel.trail = is.part.restore(trail, new Trail(), name) as Trail;
  }
}
