/** The channels' trails, by device. They have a checkpoint of their own, which is not written with each event. */
import { overwrite } from "../detect/state.js";
import { Trail } from "../lessons/trail.js";
import type { Checkpoint } from "../model/checkpoint.js";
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
  const state = [...channels.values()].filter(hasTrail).map(({ name, trail }) => ({ name, trail }));
  return { key: KEY, fingerprint: "1", version: CHECKPOINT_VERSION, state };
}

export function restoreTrails(channels: Channels, checkpoints: readonly Checkpoint[]): void {
  const saved = checkpoints.find(({ key }) => key === KEY)?.state as Trails | undefined;
  for (const { name, trail } of saved ?? []) {
    const channel = channels.get(name);
    if (!channel?.source) continue;
    channel.trail = new Trail();
    overwrite(channel.trail, trail);
  }
}
