import type { ChannelOptions } from "../config/pipeline-schema.js";
import { Trail } from "../lessons/trail.js";
import type { Channel } from "../model/reading.js";
import * as is from "../model/state.js";
import type { ChannelReport, Role, Usual } from "../model/status.js";
import { Alternation } from "./alternation.js";
import type { Texture } from "./frames/texture.js";
import { Latest } from "./latest.js";
import { Misreadings } from "./misreadings.js";
import { Outliers } from "./outliers.js";
import { Rhythm } from "./rhythm.js";
import { Nature } from "./roles/nature.js";
import type { WatchRunner } from "./runner.js";
import { Stillness } from "./stillness.js";

const SIGNED_ROLES = new Set<Role>(["measurement", "total", "angle"]);

const KINDS = ["unknown", "number", "text", "frame"] as const;

/** What is saved of a channel. The rest comes from the configuration, or is soon known again. */
const SAVED: is.State<ChannelState> = {
  ...{ name: is.text, source: is.text, field: is.text, device: is.text, kind: is.oneOf(KINDS) },
  ...{ sourceUnit: is.optional(is.text), layout: is.optional(is.record({ width: is.number, height: is.number })) },
  ...{ since: is.number, measuredAt: is.number, formula: is.optional(is.text) },
  ...{ rhythm: is.part, stillness: is.part, nature: is.part, alternation: is.part },
  ...{ outliers: is.part, misreadings: is.part, latest: is.part },
};

export type SavedChannel = Pick<ChannelState, "name" | "source" | "field" | "formula">;

/** A channel and all that the pipeline keeps about it. */
export class ChannelState implements Channel {
  readonly name: string;
  options: ChannelOptions = {};
  /** The source and field that feed it; empty until one has. */
  source = "";
  field = "";
  /** Which of the source's devices; empty if it is the only one. */
  device = "";
  sourceUnit: string | undefined;
  kind: (typeof KINDS)[number] = "unknown";
  /** For a channel of text: how many measurements it has just given in a row. */
  numbersInARow = 0;
  /** Its last valid number since the agent started. */
  last = Number.NaN;
  /** Its limits have yet to see that number in a new scale. */
  isRescaled = false;
  layout: { width: number; height: number } | undefined;
  texture: Texture | undefined;
  /** The time of its first reading. */
  since = Number.NaN;
  /** When its last value was measured, which in a batch is well before it came. */
  measuredAt = Number.NEGATIVE_INFINITY;
  onDemand = false;
  /** An expensive read has been asked for and not yet answered. */
  awaited = false;
  /** The watches that read it, and its place in each one's frame. */
  readers: { runner: WatchRunner; index: number; interprets: boolean }[] = [];
  /** For a channel that is worked out: what stands for its formula. */
  formula: string | undefined;
  /** What a condition or a formula takes it for, if any reads it. */
  inputAs: "number" | "text" | undefined;
  /** `silent`, `stuck` or empty. */
  trouble = "";
  readonly rhythm = new Rhythm();
  readonly stillness = new Stillness();
  readonly nature = new Nature();
  readonly alternation = new Alternation();
  readonly outliers = new Outliers();
  readonly misreadings = new Misreadings();
  readonly latest = new Latest();
  /** Made with its first number. */
  trail: Trail | undefined;

  constructor(name: string) {
    this.name = name;
  }

  get unit(): string | undefined {
    const rescaled = this.options.scale !== undefined || this.options.offset !== undefined;
    return this.options.unit ?? (rescaled ? undefined : this.sourceUnit);
  }

  get role(): Role {
    return this.options.role ?? this.nature.role;
  }

  /** Its last number is put into the new scale, since a limit may be held against it before the next comes. */
  configure(options: ChannelOptions): void {
    const [{ scale = 1, offset = 0 }, { scale: oldScale = 1, offset: oldOffset = 0 }] = [options, this.options];
    this.options = options;
    if (scale === oldScale && offset === oldOffset) return;
    const rescaled = (value: number): number => ((value - oldOffset) / oldScale) * scale + offset;
    [this.last, this.latest.number] = [rescaled(this.last), rescaled(this.latest.number)];
    this.isRescaled = true;
  }

  /** Its last value as a watch of its changes sees it. */
  interpret(value: number | string): number | string {
    const { role, total, angle } = this.nature;
    return role === "total" ? total.rate : role === "angle" ? angle.unwrapped : value;
  }

  /** Notes a valid value for signatures, which only measurements have a part in. */
  leaveTrail(time: number, value: number | string): void {
    const seen = this.interpret(value);
    if (typeof seen !== "number" || Number.isNaN(seen) || !SIGNED_ROLES.has(this.role)) return;
    this.trail ??= new Trail();
    this.trail.add(time, seen);
  }

  /** The watch that keeps its long memory: of all its readings, or of those that a condition chooses. */
  remembering(choice?: string): WatchRunner | undefined {
    return this.readers.find(({ runner }) => runner.watch.usual && runner.choice === choice)?.runner;
  }

  report(): ChannelReport {
    const { name, source, device, kind, role, readers } = this;
    const watched = readers.length > 0 || this.inputAs !== undefined;
    const memory = role === "measurement" ? this.remembering()?.watch : undefined;
    const range = memory?.status().phase === "watching" ? memory.usual?.().range() : undefined;
    const usual = range?.every(Number.isFinite)
      ? (range.map((end) => Number(end.toPrecision(7))) as typeof range)
      : undefined;
    return {
      name,
      ...(this.options.label && { label: this.options.label }),
      ...(this.options.states && { states: this.options.states }),
      source,
      device: device || undefined,
      kind: kind === "unknown" ? "number" : kind,
      role,
      ...(this.formula && { formula: this.options.formula }),
      watched,
      usual,
    };
  }

  /** For how long it has been known, and what its long memory knows. That may have been filled from before its time. */
  past(now: number, choice?: string): { ageMs: number; usual?: Usual } {
    const usual = this.remembering(choice)?.watch.usual?.();
    return { ageMs: Math.max(now - this.since || 0, usual?.knownMs ?? 0), usual };
  }

  save(): SavedChannel {
    return is.saveFields(this, SAVED) as SavedChannel;
  }

  /** A channel that the configuration now feeds from elsewhere starts anew. */
  restore(saved: SavedChannel): void {
    const { source, field, formula } = saved;
    if (formula !== this.formula) return;
    if ((this.options.source ?? source) === source && (this.options.field ?? field) === field)
      is.restoreFields(this, SAVED, saved, `channel ${this.name}`);
  }
}
