import type { PipelineSettings } from "../config/pipeline-schema.js";
import { typeOfWatch, type WatchOptions } from "../detect/index.js";
import type { ChannelLabel, SecondOpinion, Sensitivity, WatchContext } from "../detect/watch.js";
import type { Checkpoint } from "../model/checkpoint.js";
import { messageOf } from "../model/errors.js";
import type { Finding } from "../model/finding.js";
import type { Role } from "../model/status.js";
import type { ChannelTable } from "./channel-table.js";
import { choiceOf, conditionsOf, workingOf } from "./conditions/meaning.js";
import { fingerprintOf, type Meaning, meaningOf, withoutBounds, withoutDefaults } from "./fingerprint.js";
import { planWatches } from "./plan.js";
import { WatchRunner } from "./runner.js";
import type { Timeline } from "./timeline.js";
import { CHECKPOINT_VERSION, optionsAsOf, upgradeWatch } from "./upgrade.js";

const keyOf = (name: string): string => `watch/${name}`;

/** Whether a watch sees a total as its rate and an angle unwrapped. A trend towards a limit needs the level itself. */
function watchesChanges(options: WatchOptions, hasLimit: boolean): boolean {
  if (options.type === "change") return options.channel !== undefined;
  return options.type === "trend" ? !hasLimit : ["unusual", "array", "spike"].includes(options.type);
}

export interface WatchSetHooks {
  found(runner: WatchRunner, finding: Finding, isRoutine?: boolean, at?: number): boolean;
  restoreFailed(watch: string, reason: string): void;
}

/** The running watches, kept in step with the configuration and the channels. */
export class WatchSet {
  runners = new Map<string, WatchRunner>();
  /** Those that run on the clock. */
  timed: WatchRunner[] = [];
  /** The checkpoints of watches that may yet be planned, once their channels are known again. */
  readonly #unclaimed = new Map<string, Checkpoint>();
  readonly #channels: ChannelTable;
  /** By the cheap channel of each pair. */
  readonly #secondOpinions = new Map<string, SecondOpinion>();
  readonly #timeline: Timeline;
  readonly #hooks: WatchSetHooks;
  /** All that each watch was built from, as text. */
  #signatures = new Map<string, string>();

  constructor(channels: ChannelTable, timeline: Timeline, hooks: WatchSetHooks) {
    this.#channels = channels;
    this.#timeline = timeline;
    this.#hooks = hooks;
  }

  /** Keeps these for the default watches of channels that the pipeline no longer knows of. */
  keep(checkpoints: readonly Checkpoint[]): void {
    for (const checkpoint of checkpoints)
      if (checkpoint.key.startsWith(keyOf(""))) this.#unclaimed.set(checkpoint.key, checkpoint);
  }

  /** Untouched watches stay as they are. New ones start from their checkpoint, if there is one. */
  sync(settings: PipelineSettings, checkpoints: readonly Checkpoint[] = []): void {
    const saved = new Map(checkpoints.map((checkpoint) => [checkpoint.key, checkpoint]));
    const runners = new Map<string, WatchRunner>();
    const signatures = new Map<string, string>();
    const plan = planWatches(settings, [...this.#channels.byName.values()]);
    const limited = new Set([...plan.values()].flatMap((watch) => (watch.type === "limit" ? watch.channel : [])));
    for (const [name, options] of plan) {
      const names = typeOfWatch(options).channels(options);
      const { sensitivity = settings.sensitivity } = options as { sensitivity?: Sensitivity };
      const choice = choiceOf(conditionsOf(options, settings));
      const meanings = names.map((name) => {
        const { role, layout, nature, options: channel } = this.#channels.named(name);
        const isInterpreted = (role === "total" || role === "angle") && watchesChanges(options, limited.has(name));
        const isPeriodic = (isInterpreted && nature.isPeriodic) || undefined;
        const working = workingOf(name, settings);
        return { ...meaningOf(channel, isInterpreted ? role : undefined), layout, isPeriodic, working, choice };
      });
      const signature = JSON.stringify([options, meanings, sensitivity]);
      const old = this.runners.get(name);
      signatures.set(name, signature);
      if (old && this.#signatures.get(name) === signature) {
        runners.set(name, old);
        continue;
      }
      const context = {
        channels: names.map((channel, index) => this.#label(channel, meanings[index].role)),
        sensitivity,
      };
      const candidates = [this.#unclaimed.get(keyOf(name)), old ? checkpointOf(old) : saved.get(keyOf(name))];
      runners.set(
        name,
        this.#build(
          name,
          options,
          meanings,
          context,
          candidates.filter((one) => one !== undefined),
        ),
      );
    }
    this.runners = runners;
    this.timed = [...runners.values()].filter(({ watch }) => watch.due);
    this.#signatures = signatures;
    this.#wire();
  }

  #build(
    name: string,
    options: WatchOptions,
    meanings: Meaning[],
    base: WatchContext,
    saved: Checkpoint[],
  ): WatchRunner {
    const chosen = withoutDefaults(options, typeOfWatch(options).options);
    const fingerprint = fingerprintOf(withoutBounds(chosen), meanings);
    const { name: channel, role } = base.channels[0];
    const context = {
      ...base,
      limits: () => this.#limitsOn(channel),
      // A pair's line is of the readings themselves, and says nothing of a total's rate.
      secondOpinion: () => (role ? undefined : this.#secondOpinions.get(channel)),
    };
    const [{ choice }] = meanings;
    const fresh = (): WatchRunner =>
      new WatchRunner({
        name,
        options,
        fingerprint,
        choice,
        context,
        timeline: this.#timeline,
        found: this.#hooks.found,
      });
    const runner = fresh();
    try {
      const [, earlier = meanings]: [unknown, Meaning[]?] = JSON.parse(this.#signatures.get(name) ?? "[]");
      // A room that is too warm stays so when its probe is calibrated.
      const uncalibrated = meanings.map((one, at) => ({
        ...one,
        scale: earlier[at]?.scale,
        offset: earlier[at]?.offset,
      }));
      const fits = (one: Checkpoint, all: Meaning[]): boolean =>
        one.fingerprint === fingerprintOf(optionsAsOf(one.version, options.type, chosen), all);
      const from = saved.find((one) => fits(one, meanings) || (runner.isExact && fits(one, uncalibrated)));
      if (!from) return runner;
      this.#unclaimed.delete(from.key);
      runner.restore(upgradeWatch(from, options.type));
      return runner;
    } catch (error) {
      this.#hooks.restoreFailed(name, messageOf(error));
      return fresh();
    }
  }

  #label(name: string, role: Role | undefined): ChannelLabel {
    const { byName } = this.#channels;
    return {
      name,
      role,
      layout: byName.get(name)?.layout,
      get isDanger(): boolean {
        return byName.get(name)?.role === "danger";
      },
      get states(): ChannelLabel["states"] {
        return byName.get(name)?.options.states;
      },
      get unit(): string | undefined {
        const unit = byName.get(name)?.unit;
        return role !== "total" ? unit : unit ? `${unit}/h` : "an hour";
      },
    };
  }

  #limitsOn(channel: string): { above?: number; below?: number } {
    const limits: { above?: number; below?: number } = {};
    for (const { options } of this.runners.values()) {
      if (options.type !== "limit" || options.channel !== channel) continue;
      if (options.above !== undefined) limits.above = Math.min(options.above, limits.above ?? Infinity);
      if (options.below !== undefined) limits.below = Math.max(options.below, limits.below ?? -Infinity);
    }
    return limits;
  }

  #wire(): void {
    for (const channel of this.#channels.byName.values()) Object.assign(channel, { readers: [], onDemand: false });
    this.#secondOpinions.clear();
    for (const runner of this.runners.values()) {
      const { secondOpinion } = runner.watch;
      if (secondOpinion) this.#secondOpinions.set(runner.labels[0].name, secondOpinion);
      const type = typeOfWatch(runner.options);
      const channels = type.channels(runner.options).map((name) => this.#channels.named(name));
      runner.channels = channels;
      for (const [index, channel] of channels.entries())
        channel.readers.push({ runner, index, interprets: runner.labels[index].role !== undefined });
      for (const name of type.onDemand?.(runner.options) ?? []) this.#channels.named(name).onDemand = true;
    }
    this.#channels.prune(
      (channel) => channel.source !== "" || channel.readers.length > 0 || channel.inputAs !== undefined,
    );
  }
}

export function checkpointOf(runner: WatchRunner): Checkpoint {
  return {
    key: keyOf(runner.name),
    fingerprint: runner.fingerprint,
    version: CHECKPOINT_VERSION,
    state: runner.save(),
  };
}
