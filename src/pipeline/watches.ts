import { createHash } from "node:crypto";
import type { PipelineSettings } from "../config/pipeline-schema.js";
import { typeOfWatch, type WatchOptions } from "../detect/index.js";
import type { ChannelLabel, Finding, Sensitivity, WatchContext } from "../detect/watch.js";
import type { Checkpoint } from "../model/checkpoint.js";
import { messageOf } from "../model/errors.js";
import type { ChannelTable } from "./channels.js";
import { planWatches } from "./plan.js";
import { Slot } from "./runner.js";
import type { Timeline } from "./timeline.js";

/** Options that only tune when a watch speaks. What it has learned stays valid when they change. */
const TUNING = new Set(["severity", "sensitivity", "budget", "timeout", "falseDiscoveryRate", "edges", "gridWidth"]);

const keyOf = (name: string): string => `watch/${name}`;

function digest(value: unknown, without: ReadonlySet<string>): string {
  const sorted = (_: string, part: unknown): unknown => {
    if (typeof part !== "object" || part === null || Array.isArray(part)) return part;
    const entries = Object.entries(part).filter(([key]) => !without.has(key));
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  };
  return createHash("sha256").update(JSON.stringify(value, sorted)).digest("base64url").slice(0, 16);
}

export interface WatchSetHooks {
  found(slot: Slot, finding: Finding): void;
  restoreFailed(watch: string, reason: string): void;
}

/** The running watches, kept in step with the configuration and the channels. */
export class WatchSet {
  slots = new Map<string, Slot>();
  readonly #channels: ChannelTable;
  readonly #timeline: Timeline;
  readonly #hooks: WatchSetHooks;
  #tuning = new Map<string, string>();

  constructor(channels: ChannelTable, timeline: Timeline, hooks: WatchSetHooks) {
    this.#channels = channels;
    this.#timeline = timeline;
    this.#hooks = hooks;
  }

  /** Untouched watches stay as they are. New ones start from their checkpoint, if there is one. */
  sync(settings: PipelineSettings, checkpoints: readonly Checkpoint[] = []): void {
    const saved = new Map(checkpoints.map((checkpoint) => [checkpoint.key, checkpoint]));
    const slots = new Map<string, Slot>();
    const tunings = new Map<string, string>();
    for (const [name, options] of planWatches(settings, [...this.#channels.byName.values()])) {
      const names = typeOfWatch(options).channels(options);
      const { sensitivity = settings.sensitivity } = options as { sensitivity?: Sensitivity };
      const meanings = names.map((channel) => {
        const { source, field, scale, offset } = this.#channels.named(channel).options;
        return { source, field, scale, offset };
      });
      const fingerprint = digest([options, meanings], TUNING);
      const tuning = `${fingerprint} ${sensitivity} ${JSON.stringify(options)}`;
      const old = this.slots.get(name);
      tunings.set(name, tuning);
      if (old && this.#tuning.get(name) === tuning) {
        slots.set(name, old);
        continue;
      }
      const context = { channels: names.map((channel) => this.#label(channel)), sensitivity };
      slots.set(
        name,
        this.#build(name, options, fingerprint, context, old ? checkpointOf(old) : saved.get(keyOf(name))),
      );
    }
    this.slots = slots;
    this.#tuning = tunings;
    this.#wire();
  }

  #build(name: string, options: WatchOptions, fingerprint: string, base: WatchContext, from?: Checkpoint): Slot {
    const context = { ...base, limits: () => this.#limitsOn(base.channels[0].name) };
    const fresh = (): Slot =>
      new Slot({ name, options, fingerprint, context, timeline: this.#timeline, found: this.#hooks.found });
    const slot = fresh();
    try {
      if (from?.fingerprint === fingerprint) slot.restore(from.state);
      return slot;
    } catch (error) {
      this.#hooks.restoreFailed(name, messageOf(error));
      return fresh();
    }
  }

  #label(name: string): ChannelLabel {
    const { byName } = this.#channels;
    return {
      name,
      get unit(): string | undefined {
        return byName.get(name)?.unit;
      },
    };
  }

  #limitsOn(channel: string): { above?: number; below?: number } {
    const limits: { above?: number; below?: number } = {};
    for (const { options } of this.slots.values()) {
      if (options.type !== "limit" || options.channel !== channel) continue;
      if (options.above !== undefined) limits.above = Math.min(options.above, limits.above ?? Infinity);
      if (options.below !== undefined) limits.below = Math.max(options.below, limits.below ?? -Infinity);
    }
    return limits;
  }

  #wire(): void {
    for (const channel of this.#channels.byName.values()) Object.assign(channel, { readers: [], onDemand: false });
    for (const slot of this.slots.values()) {
      const type = typeOfWatch(slot.options);
      slot.channels = type.channels(slot.options).map((name) => this.#channels.named(name));
      for (const [index, channel] of slot.channels.entries()) channel.readers.push({ slot, index });
      for (const name of type.onDemand?.(slot.options) ?? []) this.#channels.named(name).onDemand = true;
    }
    this.#channels.prune((channel) => channel.source !== "" || channel.readers.length > 0);
  }
}

export function checkpointOf(slot: Slot): Checkpoint {
  return { key: keyOf(slot.name), fingerprint: slot.fingerprint, state: slot.save() };
}
