import type { ChannelOptions, PipelineSettings } from "../config/pipeline-schema.js";
import { Rhythm } from "../detect/baseline/rhythm.js";
import { overwrite } from "../detect/state.js";
import { Trail } from "../lessons/trail.js";
import type { Channel, Reading } from "../model/reading.js";
import type { ChannelReport, Role, Usual } from "../model/status.js";
import { Alternation } from "./alternation.js";
import { clean } from "./clean.js";
import type { Texture } from "./frames/texture.js";
import { matcherOf } from "./patterns.js";
import { isTimestamp } from "./roles/names.js";
import { Nature } from "./roles/nature.js";
import type { WatchRunner } from "./runner.js";
import { Stillness } from "./stillness.js";

export const MAX_CHANNELS = 2048;
const MAX_NAME_LENGTH = 200;
const SIGNED_ROLES = new Set<Role>(["measurement", "total", "angle"]);

export type SavedChannel = Pick<
  ChannelState,
  | "name"
  | "source"
  | "field"
  | "kind"
  | "sourceUnit"
  | "device"
  | "since"
  | "rhythm"
  | "stillness"
  | "nature"
  | "alternation"
  | "measuredAt"
  | "layout"
>;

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
  kind: "unknown" | "number" | "text" | "frame" = "unknown";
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
  /** The kind of its open health problem, or empty. */
  trouble = "";
  goodInARow = 0;
  readonly rhythm = new Rhythm();
  readonly stillness = new Stillness();
  readonly nature = new Nature();
  readonly alternation = new Alternation();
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

  /** The watch that keeps its long memory. */
  remembering(): WatchRunner | undefined {
    return this.readers.find(({ runner }) => runner.watch.usual)?.runner;
  }

  report(): ChannelReport {
    const { name, source, device, kind, role, readers } = this;
    const watched = readers.length > 0;
    const memory = role === "measurement" ? this.remembering()?.watch : undefined;
    const range = memory?.status().phase === "watching" ? memory.usual?.().range() : undefined;
    const usual = range?.every(Number.isFinite)
      ? (range.map((end) => Number(end.toPrecision(7))) as typeof range)
      : undefined;
    return {
      name,
      source,
      device: device || undefined,
      kind: kind === "unknown" ? "number" : kind,
      role,
      watched,
      usual,
    };
  }

  /** For how long it has been known, and what its long memory knows. That may have been filled from before its time. */
  past(now: number): { ageMs: number; usual?: Usual } {
    const usual = this.remembering()?.watch.usual?.();
    return { ageMs: Math.max(now - this.since || 0, usual?.knownMs ?? 0), usual };
  }

  save(): SavedChannel {
    const { name, source, field, kind, sourceUnit, device, since, measuredAt, rhythm, stillness, nature, alternation } =
      this;
    const saved = { name, source, field, kind, sourceUnit, device, since, measuredAt, layout: this.layout };
    return { ...saved, rhythm, stillness, nature, alternation };
  }

  /** A channel that the configuration now feeds from elsewhere starts anew. */
  restore(saved: SavedChannel): void {
    const { source, field, kind, sourceUnit, device, since, measuredAt, layout } = saved;
    if ((this.options.source ?? source) !== source || (this.options.field ?? field) !== field) return;
    Object.assign(this, { source, field, kind, sourceUnit, device, since, measuredAt, layout });
    for (const part of ["rhythm", "stillness", "nature", "alternation"] as const)
      if (saved[part]) overwrite(this[part], saved[part]);
  }
}

const fold = (name: string): string => name.normalize("NFKC").trim().toLowerCase();

/** `C`, `°C` and `degC` are one unit, and so are `item` and `items`. */
function isSameUnit(...units: [string, string]): boolean {
  const [a, b] = units.map((unit) => unit.normalize("NFKC").replace(/^(?:°|deg) ?(?=[CF]$)|(?<=\p{L}{3})s$/u, ""));
  return a === b;
}

/** Finds the channels that a source's field feeds, and makes one for a field never seen before. */
export class ChannelTable {
  readonly byName = new Map<string, ChannelState>();
  readonly #moved: () => void;
  #declared = new Map<string, ChannelOptions>();
  #isIgnored = matcherOf([]);
  readonly #routes = new Map<string, Map<string, ChannelState[]>>();

  /** `moved` is called when a known channel turns out to be another device's. */
  constructor(moved: () => void = () => {}) {
    this.#moved = moved;
  }

  configure({ channels: declared, ignore = [] }: Pick<PipelineSettings, "channels" | "ignore">): void {
    this.#isIgnored = matcherOf(ignore);
    this.#declared = new Map(Object.entries(declared));
    this.#routes.clear();
    for (const [name, channel] of this.byName) {
      const options = this.#declared.get(name) ?? {};
      const rerouted = options.source !== channel.options.source || options.field !== channel.options.field;
      const renamed = !this.#declared.has(name) && this.#declaredFor(channel.source, channel.field).length > 0;
      const ignored = !this.#declared.has(name) && this.#ignores(channel.source, channel.field);
      if (rerouted || renamed || ignored) this.byName.delete(name);
      else channel.options = options;
    }
    for (const name of this.#declared.keys()) this.named(name);
  }

  /** The channel of that name, made now if no reading has come for it yet. */
  named(name: string): ChannelState {
    let channel = this.byName.get(name);
    if (!channel) {
      channel = new ChannelState(name);
      channel.options = this.#declared.get(name) ?? {};
      this.byName.set(name, channel);
    }
    return channel;
  }

  /** Forgets the channels that `keep` turns down. */
  prune(keep: (channel: ChannelState) => boolean): void {
    for (const [name, channel] of this.byName) {
      if (this.#declared.has(name) || keep(channel)) continue;
      this.byName.delete(name);
      this.#routes.get(channel.source)?.delete(channel.field);
    }
  }

  /** Whether the field has a channel, or the configuration waits for it. */
  wants(source: string, field: string): boolean {
    return this.byName.has(field) || this.#declaredFor(source, field).length > 0;
  }

  /** Undefined if the field is new and there is no room for it. A value in another unit has a channel of its own. */
  fedBy(reading: Reading, field: string): ChannelState[] | undefined {
    const channels = this.#routed(reading, field);
    const [unit, usual] = [reading.units?.get(field), channels?.[0]?.sourceUnit];
    if (unit === undefined || usual === undefined || unit === usual) return channels;
    return isSameUnit(unit, usual) ? channels : this.#routed(reading, `${field} (${unit})`);
  }

  #routed(reading: Reading, field: string): ChannelState[] | undefined {
    const { source, device = "" } = reading;
    let routes = this.#routes.get(source);
    if (!routes) {
      routes = new Map();
      this.#routes.set(source, routes);
    }
    let channels = routes.get(field);
    if (channels) return channels;
    channels = this.#route(reading, field);
    if (!channels) return undefined;
    for (const channel of channels) {
      if (channel.device !== device && channel.source !== "") this.#moved();
      Object.assign(channel, { source, field, device });
    }
    // There is no limit to the fields that feed nothing, so they must not fill the table.
    if (channels.length > 0 || routes.size < 2 * MAX_CHANNELS) routes.set(field, channels);
    return channels;
  }

  #declaredFor(source: string, field: string): string[] {
    const matches = ([name, options]: [string, ChannelOptions]): boolean =>
      (options.field ?? name) === field && (options.source ?? source) === source;
    return [...this.#declared].filter(matches).map(([name]) => name);
  }

  #ignores(source: string, field: string): boolean {
    return source !== "" && (this.#isIgnored(field) || this.#isIgnored(`${source}.${field}`));
  }

  /** A field that is ignored, or is the device's clock, feeds no channel unless the configuration names it. */
  #route({ source, fields: siblings, time }: Reading, field: string): ChannelState[] | undefined {
    if (field.length > MAX_NAME_LENGTH) return undefined;
    const qualified = `${source}.${field}`;
    const claims = (channel: ChannelState): boolean => {
      if (channel.source !== "") return channel.source === source && channel.field === field;
      if ((channel.options.source ?? source) !== source) return false;
      const wanted = channel.options.field ?? channel.name;
      // A name typed in another letter case still finds its field, unless a field has that very spelling.
      return wanted === field || wanted === qualified || (fold(wanted) === fold(field) && !siblings.has(wanted));
    };
    const claimed = [...this.byName.values()].filter(claims);
    if (claimed.length > 0) return claimed;
    const value = clean(siblings.get(field) ?? null, {});
    if (this.#ignores(source, field) || isTimestamp(field, value, time)) return [];
    const name = [field, qualified].find((candidate) => !this.byName.has(candidate));
    return name === undefined || this.byName.size >= MAX_CHANNELS ? undefined : [this.named(name)];
  }
}
