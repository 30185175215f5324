import type { ChannelOptions, PipelineSettings } from "../config/pipeline-schema.js";
import { parse } from "../language/index.js";
import type { Reading } from "../model/reading.js";
import { ChannelState } from "./channel.js";
import { clean } from "./clean.js";
import { matcherOf } from "./patterns.js";
import { isTimestamp } from "./roles/names.js";

export const MAX_CHANNELS = 2048;
export const MAX_NAME_LENGTH = 200;

const fold = (name: string): string => name.normalize("NFKC").trim().toLowerCase();

/** `C`, `°C` and `degC` are one unit, and so are `item` and `items`. */
function isSameUnit(...units: [string, string]): boolean {
  const [a, b] = units.map((unit) => unit.normalize("NFKC").replace(/^(?:°|deg) ?(?=[CF]$)|(?<=\p{L}{3})s$/u, ""));
  return a === b;
}

const formulaOf = ({ formula }: ChannelOptions): string | undefined => formula && parse(formula).key;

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
      const renamed = !this.#declared.has(name) && this.declaredFor(channel.source, channel.field).length > 0;
      const ignored = !this.#declared.has(name) && this.ignores(channel.source, channel.field);
      if (rerouted || renamed || ignored || formulaOf(options) !== channel.formula) this.byName.delete(name);
      else channel.configure(options);
    }
    for (const name of this.#declared.keys()) this.named(name);
  }

  /** The channel of that name, made now if no reading has come for it yet. */
  named(name: string): ChannelState {
    let channel = this.byName.get(name);
    if (!channel) {
      channel = new ChannelState(name);
      channel.options = this.#declared.get(name) ?? {};
      channel.formula = formulaOf(channel.options);
      this.byName.set(name, channel);
    }
    return channel;
  }

  /** Forgets all that is known of a channel. One that the configuration names is made anew. */
  drop(name: string): void {
    this.byName.delete(name);
    if (this.#declared.has(name)) this.named(name);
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
    return this.byName.has(field) || this.declaredFor(source, field).length > 0;
  }

  /** Undefined if the field is new and there is no room for it. A value in another unit has a channel of its own. */
  fedBy(reading: Reading, field: string): ChannelState[] | undefined {
    const channels = this.#routed(reading, field);
    const [unit, usual] = [reading.units?.get(field), channels?.[0]?.sourceUnit];
    if (!unit || !usual || unit === usual) return channels;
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

  /** The options of each channel that the configuration feeds from this field. */
  declaredFor(source: string, field: string): ChannelOptions[] {
    const matches = ([name, options]: [string, ChannelOptions]): boolean =>
      options.formula === undefined && (options.field ?? name) === field && (options.source ?? source) === source;
    return [...this.#declared].filter(matches).map(([, options]) => options);
  }

  ignores(source: string, field: string): boolean {
    return source !== "" && (this.#isIgnored(field) || this.#isIgnored(`${source}.${field}`));
  }

  /** A field that is ignored, or is the device's clock, feeds no channel unless the configuration names it. */
  #route({ source, fields: siblings, time }: Reading, field: string): ChannelState[] | undefined {
    if (field.length > MAX_NAME_LENGTH) return undefined;
    const qualified = `${source}.${field}`;
    const claims = (channel: ChannelState): boolean => {
      if (channel.formula) return false;
      if (channel.source !== "") return channel.source === source && channel.field === field;
      if ((channel.options.source ?? source) !== source) return false;
      const wanted = channel.options.field ?? channel.name;
      // A name typed in another letter case still finds its field, unless a field has that very spelling.
      return wanted === field || wanted === qualified || (fold(wanted) === fold(field) && !siblings.has(wanted));
    };
    const claimed = [...this.byName.values()].filter(claims);
    if (claimed.length > 0) return claimed;
    const value = clean(siblings.get(field) ?? null, {});
    if (this.ignores(source, field) || isTimestamp(field, value, time)) return [];
    const name = [field, qualified].find((candidate) => !this.byName.has(candidate));
    return name === undefined || this.byName.size >= MAX_CHANNELS ? undefined : [this.named(name)];
  }
}
