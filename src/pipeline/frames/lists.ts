/** Finds the lists in a reading, and decides which of them are frames. */
import { namedFields, type PipelineSettings } from "../../config/pipeline-schema.js";
import { BARE_FRAME, USUAL_WIDTHS } from "../../model/picture.js";
import type { Reading, Value } from "../../model/reading.js";
import type { ChannelTable } from "../channel-table.js";
import { clean } from "../clean.js";

/** A list's item, or a column that is named like a pixel. */
export const NUMBERED = /^(?:(.+)\.|(col|p|px|pix|pixel|ir)[_ ]?)(\d+)$/i;
const MOST_PLANS = 256;

/** A frame in a reading, and the names that its pixels have as channels of their own. */
export interface Found {
  width: number;
  pixels: Float64Array;
  names: readonly string[];
}

interface Plan {
  width: number;
  names: string[];
  /** The pixels that the configuration names, and those that it ignores. */
  wanted: number[];
  ignored: number[];
}

export class Lists {
  readonly #channels: ChannelTable;
  #named = new Set<string>();
  #leastSize = 0;
  readonly #plans = new Map<string, Plan>();
  /** The numbered fields in each source's readings, for as long as these keep their size and first field. */
  readonly #groups = new Map<string, { key: string; groups: Map<string, string[]> }>();

  constructor(channels: ChannelTable) {
    this.#channels = channels;
  }

  configure(settings: PipelineSettings): void {
    this.#named = new Set(namedFields(settings).map((name) => name.toLowerCase()));
    this.#leastSize = Object.values(settings.channels).some(({ width }) => width) ? 4 : 64;
    this.#plans.clear();
    this.#groups.clear();
  }

  isNamed(source: string, field: string): boolean {
    return [field, `${source}.${field}`].some((name) => this.#named.has(name.toLowerCase()));
  }

  /** The reading's single values and its frames. Undefined if it holds no list. */
  split(reading: Reading): { fields: Map<string, Value>; frames: Map<string, Found> } | undefined {
    const groups = reading.fields.size >= this.#leastSize ? this.#groupsIn(reading) : undefined;
    if (!groups?.size && !hasList(reading)) return undefined;
    const [fields, frames] = [new Map(reading.fields), new Map<string, Found>()];
    for (const [field, names] of groups ?? []) {
      fields.set(
        field,
        Float64Array.from(names, (name) => Number(clean(fields.get(name) ?? null, {}))),
      );
      for (const name of names) fields.delete(name);
    }
    for (const [field, pixels] of fields) {
      if (!(pixels instanceof Float64Array)) continue;
      const { width, names, wanted, ignored } = this.#planOf(reading.source, field, pixels.length, groups?.get(field));
      fields.delete(field);
      for (const at of wanted) fields.set(names[at], Number.isNaN(pixels[at]) ? null : pixels[at]);
      if (width === 0 || ignored.length === names.length) continue;
      const own = pixels.slice();
      for (const at of ignored) own[at] = Number.NaN;
      frames.set(field, { width, pixels: own, names });
    }
    return { fields, frames };
  }

  /** 0 for a list that is no frame. */
  #widthOf(source: string, field: string, length: number): number {
    const width = this.#channels.declaredFor(source, field)[0]?.width ?? USUAL_WIDTHS.get(length) ?? 0;
    return length % width === 0 && length > width ? width : 0;
  }

  #planOf(source: string, field: string, length: number, given: string[] | undefined): Plan {
    const key = `${source}\0${field}\0${length}`;
    let plan = this.#plans.get(key);
    if (plan) return plan;
    const [width, names] = [
      this.#widthOf(source, field, length),
      given ?? Array.from({ length }, (_, at) => `${field}.${at}`),
    ];
    const all = [...names.keys()];
    plan = {
      width,
      names,
      wanted: all.filter((at) => width === 0 || this.isNamed(source, names[at])),
      ignored: all.filter((at) => this.#channels.ignores(source, names[at])),
    };
    if (this.#plans.size >= MOST_PLANS) this.#plans.clear();
    this.#plans.set(key, plan);
    return plan;
  }

  #groupsIn({ source, device, fields }: Reading): Map<string, string[]> {
    const [line, key] = [`${source}\0${device}`, `${fields.size} ${fields.keys().next().value}`];
    const known = this.#groups.get(line);
    if (known?.key === key) return known.groups;
    const numbered = new Map<string, [number, string][]>();
    for (const name of fields.keys()) {
      const [, list, stem, number] = NUMBERED.exec(name) ?? [];
      const field = list ?? (stem === "col" ? BARE_FRAME : stem);
      if (field && !fields.has(field) && !numbered.get(field)?.push([Number(number), name]))
        numbered.set(field, [[Number(number), name]]);
    }
    const groups = new Map<string, string[]>();
    for (const [field, items] of numbered) {
      const isRun = items.sort(([a], [b]) => a - b).every(([number], at) => number === items[0][0] + at);
      if (isRun && items[0][0] <= 1 && this.#widthOf(source, field, items.length) > 0)
        groups.set(
          field,
          items.map(([, name]) => name),
        );
    }
    if (this.#groups.size >= MOST_PLANS) this.#groups.clear();
    this.#groups.set(line, { key, groups });
    return groups;
  }
}

function hasList({ fields }: Reading): boolean {
  for (const value of fields.values()) if (typeof value === "object" && value !== null) return true;
  return false;
}
