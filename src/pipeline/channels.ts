import type { ChannelOptions } from "../config/pipeline-schema.js";
import { overwrite } from "../detect/state.js";
import type { Channel, Fields } from "../model/reading.js";
import { Rhythm } from "./rhythm.js";
import type { WatchRunner } from "./runner.js";
import { Stillness } from "./stillness.js";

export const MAX_CHANNELS = 2048;
const MAX_NAME_LENGTH = 200;

export type SavedChannel = Pick<
  ChannelState,
  "name" | "source" | "field" | "kind" | "sourceUnit" | "rhythm" | "stillness"
>;

/** A channel and all that the pipeline keeps about it. */
export class ChannelState implements Channel {
  readonly name: string;
  options: ChannelOptions = {};
  /** The source and field that feed it; empty until one has. */
  source = "";
  field = "";
  sourceUnit: string | undefined;
  kind: "unknown" | "number" | "text" = "unknown";
  onDemand = false;
  /** An expensive read has been asked for and not yet answered. */
  awaited = false;
  /** The watches that read it, and its place in each one's frame. */
  readers: { runner: WatchRunner; index: number }[] = [];
  /** The kind of its open health problem, or empty. */
  trouble = "";
  goodInARow = 0;
  readonly rhythm = new Rhythm();
  readonly stillness = new Stillness();

  constructor(name: string) {
    this.name = name;
  }

  get unit(): string | undefined {
    const rescaled = this.options.scale !== undefined || this.options.offset !== undefined;
    return this.options.unit ?? (rescaled ? undefined : this.sourceUnit);
  }

  save(): SavedChannel {
    const { name, source, field, kind, sourceUnit, rhythm, stillness } = this;
    return { name, source, field, kind, sourceUnit, rhythm, stillness };
  }

  /** A channel that the configuration now feeds from elsewhere starts anew. */
  restore({ source, field, kind, sourceUnit, rhythm, stillness }: SavedChannel): void {
    if ((this.options.source ?? source) !== source || (this.options.field ?? field) !== field) return;
    Object.assign(this, { source, field, kind, sourceUnit });
    overwrite(this.rhythm, rhythm);
    overwrite(this.stillness, stillness);
  }
}

const fold = (name: string): string => name.normalize("NFKC").trim().toLowerCase();

/** Finds the channels that a source's field feeds, and makes one for a field never seen before. */
export class ChannelTable {
  readonly byName = new Map<string, ChannelState>();
  #declared = new Map<string, ChannelOptions>();
  readonly #routes = new Map<string, Map<string, ChannelState[]>>();

  configure(declared: Record<string, ChannelOptions>): void {
    this.#declared = new Map(Object.entries(declared));
    this.#routes.clear();
    for (const [name, channel] of this.byName) {
      const options = this.#declared.get(name) ?? {};
      const rerouted = options.source !== channel.options.source || options.field !== channel.options.field;
      const renamed = !this.#declared.has(name) && this.#declaredFor(channel.source, channel.field).length > 0;
      if (rerouted || renamed) this.byName.delete(name);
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

  /** Undefined if the field is new and there is no room for it. */
  fedBy(source: string, field: string, siblings: Fields): ChannelState[] | undefined {
    let routes = this.#routes.get(source);
    if (!routes) {
      routes = new Map();
      this.#routes.set(source, routes);
    }
    let channels = routes.get(field);
    if (channels) return channels;
    channels = this.#route(source, field, siblings);
    if (!channels) return undefined;
    for (const channel of channels) Object.assign(channel, { source, field });
    routes.set(field, channels);
    return channels;
  }

  #declaredFor(source: string, field: string): string[] {
    const matches = ([name, options]: [string, ChannelOptions]): boolean =>
      (options.field ?? name) === field && (options.source ?? source) === source;
    return [...this.#declared].filter(matches).map(([name]) => name);
  }

  #route(source: string, field: string, siblings: Fields): ChannelState[] | undefined {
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
    const name = [field, qualified].find((candidate) => !this.byName.has(candidate));
    return name === undefined || this.byName.size >= MAX_CHANNELS ? undefined : [this.named(name)];
  }
}
