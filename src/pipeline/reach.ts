/** Which channels some fields would feed under a configuration. It asks the pipeline's own table, so the two agree. */
import { expressionsOf, formulasOf } from "../config/expressions.js";
import type { PipelineSettings } from "../config/pipeline-schema.js";
import { typeOfWatch } from "../detect/index.js";
import { BARE_FRAME, USUAL_WIDTHS } from "../model/picture.js";
import type { ChannelState } from "./channel.js";
import { ChannelTable } from "./channel-table.js";
import type { PlannedChannel } from "./plan.js";

/** A source's field. With a channel's name and kind, if it has fed one. */
export type GivenField = Pick<ChannelState, "source" | "field"> &
  Partial<Pick<ChannelState, "name" | "kind" | "layout" | "device">>;

/** A channel of a running pipeline that a source has fed. */
export type HeardChannel = GivenField & PlannedChannel;

const SUMMARIES = ["max", "median", "texture"];

/** Whether the list is still a frame, and has pixels that are not ignored. */
function staysFrame(table: ChannelTable, { source, field }: GivenField, length: number): boolean {
  const width = table.declaredFor(source, field)[0]?.width ?? USUAL_WIDTHS.get(length) ?? 0;
  const stems = [`${field}.`, field === BARE_FRAME ? "col" : field];
  const pixels = Array.from({ length: length - 1 }, (_, at) => at + 1);
  const isIgnored = stems.some((stem) => pixels.every((at) => table.ignores(source, `${stem}${at}`)));
  return length % width === 0 && length > width && !isIgnored;
}

export class Reach {
  /** The channels that a field would feed. */
  readonly fed = new Map<string, ChannelState>();
  readonly #table = new ChannelTable();
  readonly #inputs: Map<string, readonly string[]>;

  constructor(settings: PipelineSettings, fields: readonly GivenField[]) {
    const table = this.#table;
    table.configure(settings);
    for (const watch of Object.values(settings.watches ?? {}))
      for (const name of typeOfWatch(watch).channels(watch)) table.named(name);
    for (const [, { channels }] of expressionsOf(settings)) for (const name of channels) table.named(name);
    this.#inputs = new Map([...formulasOf(settings.channels).ordered].map(([name, one]) => [name, one.channels]));
    // A frame's summaries are named after its channel, and go with it.
    const frames = fields.filter(({ layout }) => layout);
    const summaries = new Set(frames.flatMap(({ name }) => SUMMARIES.map((one) => `${name}.${one}`)));
    const siblings = new Map<string, Map<string, null>>();
    for (const { source, field } of fields) siblings.set(source, (siblings.get(source) ?? new Map()).set(field, null));
    for (const given of fields) {
      const { source, field, layout } = given;
      if (summaries.has(field) || (layout && !staysFrame(table, given, layout.width * layout.height))) continue;
      const channels = this.#feed(given, siblings.get(source));
      for (const { name, options } of layout ? channels : [])
        for (const one of SUMMARIES)
          if (one !== "texture" || options.texture) this.#feed({ source, field: `${name}.${one}`, kind: "number" });
    }
  }

  /** Whether `ignore` keeps the field from every channel. */
  ignores({ source, field }: GivenField): boolean {
    const isNamed = (one: ChannelState): boolean => one.source === source && one.field === field;
    return this.#table.ignores(source, field) && ![...this.fed.values()].some(isNamed);
  }

  /** The channels that this one rests on and that nothing feeds: itself, or a formula's inputs. */
  lacks(name: string): string[] {
    const names = new Set([name]);
    for (const one of names) for (const input of this.#inputs.get(one) ?? []) names.add(input);
    return [...names].filter((one) => !this.#inputs.has(one) && !this.fed.has(one));
  }

  #feed({ source, field, kind, device }: GivenField, fields: Map<string, null> = new Map()): ChannelState[] {
    const channels = this.#table.fedBy({ source, device, time: 0, fields }, field) ?? [];
    for (const channel of channels) this.fed.set(channel.name, Object.assign(channel, kind && { kind }));
    return channels;
  }
}
