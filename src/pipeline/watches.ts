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

const PREFIX = "watch/";
const keyOf = (name: string): string => PREFIX + name;

/** Whether a watch sees a total as its rate and an angle unwrapped. A trend towards a limit needs the level itself. */
function watchesChanges(options: WatchOptions, hasLimit: boolean): boolean {
  if (options.type === "change") return options.channel !== undefined;
  return options.type === "trend" ? !hasLimit : ["unusual", "array", "spike"].includes(options.type);
}

export interface Handling {
  /** New watches start from these. */
  checkpoints?: readonly Checkpoint[];
  /** Is shown the state of each watch that goes, or must learn anew. */
  displaced?(checkpoint: Checkpoint): void;
  /** No more new watches than this are made, apart from limits. */
  mostNew?: number;
  /** It only goes on with the new ones, so those that run need not be looked at. */
  isResumed?: boolean;
}

export interface WatchSetHooks {
  found(runner: WatchRunner, finding: Finding, isRoutine?: boolean, at?: number): boolean;
  restoreFailed(watch: string, reason: string): void;
}

/** What a watch is told of one of its channels. It follows the channel's unit and role as they become known. */
class Label implements ChannelLabel {
  readonly name: string;
  readonly role: Role | undefined;
  readonly layout: ChannelLabel["layout"];
  readonly #all: ChannelTable["byName"];

  constructor(name: string, role: Role | undefined, all: ChannelTable["byName"]) {
    this.name = name;
    this.role = role;
    this.layout = all.get(name)?.layout;
    this.#all = all;
  }

  get isDanger(): boolean {
    return this.#all.get(this.name)?.role === "danger";
  }

  get states(): ChannelLabel["states"] {
    return this.#all.get(this.name)?.options.states;
  }

  get unit(): string | undefined {
    const unit = this.#all.get(this.name)?.unit;
    return this.role !== "total" ? unit : unit ? `${unit}/h` : "an hour";
  }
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
  readonly #signatures = new Map<string, string>();

  constructor(channels: ChannelTable, timeline: Timeline, hooks: WatchSetHooks) {
    this.#channels = channels;
    this.#timeline = timeline;
    this.#hooks = hooks;
  }

  /** Keeps these for watches that are planned later, such as the defaults of channels that are not known yet. */
  keep(checkpoints: readonly Checkpoint[]): void {
    for (const checkpoint of checkpoints)
      if (checkpoint.key.startsWith(PREFIX)) this.#unclaimed.set(checkpoint.key, checkpoint);
  }

  isRunning(key: string): boolean {
    return this.runners.has(key.slice(PREFIX.length));
  }

  /** The keys of the checkpoints of some watches, or of all that are worth keeping. */
  keys(names?: readonly string[]): string[] {
    return names?.map(keyOf) ?? [...[...this.runners.keys()].map(keyOf), ...this.#unclaimed.keys()];
  }

  save(keys: readonly string[]): Checkpoint[] {
    const runners = keys.flatMap((key) => (key.startsWith(PREFIX) && this.runners.get(key.slice(PREFIX.length))) || []);
    return runners.map(checkpointOf);
  }

  /** Untouched watches stay as they are. Returns whether all that are planned are running. */
  sync(settings: PipelineSettings, { checkpoints = [], displaced, mostNew = Infinity, isResumed }: Handling): boolean {
    const saved = new Map(checkpoints.map((checkpoint) => [checkpoint.key, checkpoint]));
    const runners = new Map<string, WatchRunner>();
    const plan = planWatches(settings, [...this.#channels.byName.values()]);
    const limited = new Set([...plan.values()].flatMap((watch) => (watch.type === "limit" ? watch.channel : [])));
    // Each old watch is let go of as its successor is made, so there are never two of all.
    for (const channel of this.#channels.byName.values()) channel.readers = [];
    let made = 0;
    for (const [name, options] of plan) {
      const old = this.runners.get(name);
      if (old && isResumed) runners.set(name, old);
      if (old ? isResumed : options.type !== "limit" && ++made > mostNew) continue;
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
      if (old && this.#signatures.get(name) === signature) {
        runners.set(name, old);
        continue;
      }
      const labels = names.map((channel, index) => new Label(channel, meanings[index].role, this.#channels.byName));
      const context = this.#contextOf(labels, sensitivity);
      const candidates = [this.#unclaimed.get(keyOf(name)), old ? checkpointOf(old) : saved.get(keyOf(name))];
      const runner = this.#build(
        name,
        options,
        meanings,
        context,
        candidates.filter((one) => one !== undefined),
      );
      if (old && old.fingerprint !== runner.fingerprint) displaced?.(checkpointOf(old));
      runners.set(name, runner);
      this.runners.set(name, runner);
      this.#signatures.set(name, signature);
    }
    for (const [name, old] of this.runners) {
      if (runners.has(name)) continue;
      displaced?.(checkpointOf(old));
      this.#signatures.delete(name);
    }
    this.runners = runners;
    this.timed = [...runners.values()].filter(({ watch }) => watch.due);
    this.#wire();
    return made <= mostNew;
  }

  #build(
    name: string,
    options: WatchOptions,
    meanings: Meaning[],
    context: WatchContext,
    saved: Checkpoint[],
  ): WatchRunner {
    const chosen = withoutDefaults(options, typeOfWatch(options).options);
    const fingerprint = fingerprintOf(withoutBounds(chosen), meanings);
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
      // Its row on disk is about to be written over.
      const waiting = this.#unclaimed.get(keyOf(name));
      if (waiting && waiting !== from) this.#unclaimed.set(waiting.key, { ...waiting, state: waiting.state });
      if (!from) return runner;
      this.#unclaimed.delete(from.key);
      runner.restore(upgradeWatch(from, options.type));
      return runner;
    } catch (error) {
      this.#hooks.restoreFailed(name, messageOf(error));
      return fresh();
    }
  }

  /** A watch keeps these functions, and with them all that is in scope here. */
  #contextOf(channels: Label[], sensitivity: Sensitivity): WatchContext {
    const [{ name, role }] = channels;
    // A pair's line is of the readings themselves, and says nothing of a total's rate.
    const secondOpinion = (): SecondOpinion | undefined => (role ? undefined : this.#secondOpinions.get(name));
    return { channels, sensitivity, limits: () => this.#limitsOn(name), secondOpinion };
  }

  #limitsOn(channel: string): { above?: number; below?: number } {
    const limits: { above?: number; below?: number } = {};
    for (const { options } of (this.#channels.byName.get(channel)?.readers ?? []).map(({ runner }) => runner)) {
      if (options.type !== "limit") continue;
      if (options.above !== undefined) limits.above = Math.min(options.above, limits.above ?? Infinity);
      if (options.below !== undefined) limits.below = Math.max(options.below, limits.below ?? -Infinity);
    }
    return limits;
  }

  #wire(): void {
    for (const channel of this.#channels.byName.values()) channel.onDemand = false;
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

function checkpointOf(runner: WatchRunner): Checkpoint {
  return {
    key: keyOf(runner.name),
    fingerprint: runner.fingerprint,
    version: CHECKPOINT_VERSION,
    state: runner.save(),
  };
}
