import type { Value } from "../model/reading.js";
import { readingsIn } from "./batch.js";
import { type Dialect, isDescribed } from "./dialect.js";
import { dsmr } from "./frames/dsmr.js";
import type { Framing } from "./frames/framer.js";
import { parseJson } from "./json.js";
import { LineReader } from "./line-reader.js";
import type { Decoded } from "./parsed.js";
import { cameraIn, type PixelRows } from "./pixel-rows.js";
import { Places } from "./places.js";
import type { Skip } from "./skips.js";
import { SpeakerFinder } from "./speakers.js";

export interface Output {
  readings: Decoded[];
  skipped: [reason: Skip, line: string][];
}

export const refusal = (reason: Skip, text: string): Output => ({ readings: [], skipped: [[reason, text]] });

/** Texts that come whole, from one place: what a program prints in a run, or the messages on a topic. */
export class OutputReader {
  readonly #dialect: Dialect;
  #speakers: SpeakerFinder | undefined;
  readonly #places: Places;
  #lines: LineReader | undefined;
  #camera: PixelRows | undefined;
  #meter: Framing | undefined;

  /** `earlier` has the texts that were last read there, before a restart. */
  constructor(dialect: Dialect, earlier?: Map<string, Value>) {
    this.#dialect = dialect;
    this.#places = new Places(earlier);
  }

  read(whole: string): Output {
    const text = whole.trim();
    if (this.#dialect.hasPattern) return this.#readLines(text);
    const json = text[0] === "{" || /^\[\s*[[{"]/.test(text) ? parseJson(text) : undefined;
    if (json !== undefined) return this.#readJson(json, text);
    if (text[0] !== "/") return this.#readLines(text);
    this.#meter ??= dsmr();
    const { reading, isSure } = this.#meter.find(`${text}\r\n`) ?? {};
    if (!reading || !isSure) return this.#readLines(text);
    return typeof reading === "string" ? refusal(reading, text) : { readings: [reading], skipped: [] };
  }

  #readJson(json: unknown, text: string): Output {
    const readings = readingsIn(json, Date.now());
    if (!readings) return refusal("bad JSON", text);
    this.#speakers ??= new SpeakerFinder(this.#dialect.device);
    const speakers = this.#speakers;
    if (readings.length > 1) for (const { fields } of readings) speakers.identify(fields);
    for (const reading of readings) {
      reading.speaker ??= speakers.identify(reading.fields);
      reading.fields = this.#places.settle(reading.fields, reading.speaker?.name);
    }
    return { readings, skipped: [] };
  }

  /** Lines of one speaker and time make one reading. */
  #readLines(text: string): Output {
    const lines = text.split(/[\r\n]+/).filter((line) => line.trim() !== "");
    if (lines.length > 1 && !isDescribed(this.#dialect)) this.#camera ??= cameraIn([...lines, ""]);
    const reader = this.#lines ?? new LineReader(this.#dialect);
    const read = (line: string): Decoded[] | Skip => this.#camera?.read(line) ?? reader.trust(line);
    // The first text is gone through twice, so that its first speaker is known not to be alone.
    if (!this.#lines && lines.length > 1) for (const line of lines) read(line);
    this.#lines = reader;
    reader.reopened();
    this.#camera?.gap();
    const merged = new Map<string, Decoded>();
    const skipped: Output["skipped"] = [];
    for (const line of lines) {
      const readings = read(line);
      if (typeof readings === "string") skipped.push([readings, line]);
      else for (const reading of readings) merge(merged, reading);
    }
    return { readings: [...merged.values()], skipped };
  }
}

function merge(merged: Map<string, Decoded>, reading: Decoded): void {
  const { fields, units, speaker, stamp } = reading;
  const key = `${speaker?.name} ${stamp}`;
  const into: Decoded = merged.get(key) ?? { fields: new Map(), units: new Map(), speaker, stamp };
  merged.set(key, into);
  if (reading.failures) into.failures = new Map([...(into.failures ?? []), ...reading.failures]);
  for (const [field, value] of fields) {
    const unit = units?.get(field);
    const name = unit && unit !== (into.units?.get(field) ?? unit) ? `${field} (${unit})` : field;
    into.fields.set(name, value);
    if (unit) into.units?.set(name, unit);
  }
}
