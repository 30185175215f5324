/** JSON lines: one object a moment, or one a value. */

import { timeFieldOf } from "../formats/envelope.js";
import { jsonFields, parseJson } from "../formats/json.js";
import { Places } from "../formats/places.js";
import { isIdentityKey } from "../formats/speaker-keys.js";
import { SpeakerFinder } from "../formats/speakers.js";
import { InputError } from "../model/errors.js";
import type { Fields, Value } from "../model/reading.js";
import { listNames } from "../model/text.js";
import { type Column, isAmong, isCounter } from "./columns.js";
import {
  deviceFields,
  type Format,
  fold,
  isExportLayout,
  type Line,
  LONG,
  type ReadOptions,
  type Row,
  refuseEvents,
} from "./format.js";
import type { Notes } from "./notes.js";
import { namer, type TimedCells } from "./series.js";
import { findShape, type Shape } from "./shape.js";
import { findTimeColumns, holdsTimes, type TimeColumns } from "./time-column.js";

/** So many rows, each with an id of its own, are not from as many devices. */
const MESSAGE_IDS = 32;

const numbersMessages = (name: string, cells: readonly string[]): boolean =>
  isIdentityKey(name) && cells.length >= MESSAGE_IDS && new Set(cells).size === cells.length;

function textAt(fields: Fields | undefined, key: string): string {
  const value = fields?.get(key) ?? "";
  return value instanceof Float64Array ? "frame" : String(value);
}

/** An array with one object a line is read too. */
function fieldsOf(line: string): Map<string, Value> | undefined {
  const text = line.trim().replace(/^\[(?=\{)|(?<=\})[,\]]$/g, "");
  return text.startsWith("{") ? jsonFields(text) : undefined;
}

export const isJson = (head: readonly Line[]): boolean =>
  /^\s*(?:\[\s*(?:\{|$)|\{)/.test(head[0].text) || head.filter(({ text }) => text[0] === "{").length * 2 > head.length;

export class JsonFormat implements Format {
  readonly firstLine = 1;
  readonly timeHeading: string | undefined;
  readonly exported: boolean;
  readonly needsSurvey: boolean;
  long = false;
  readonly #options: ReadOptions;
  readonly #notes: Notes;
  /** The keys of the first lines that hold no time. */
  readonly #columns: Column[];
  readonly #time: TimeColumns | undefined;
  readonly #timeKeys: string[];
  readonly #objects: Fields[];
  #rowOf!: (fields: Map<string, Value>) => Omit<Row, "stamp"> | string;

  constructor(head: readonly Line[], options: ReadOptions, notes: Notes) {
    this.#options = options;
    this.#notes = notes;
    const objects = head.map(({ text }) => fieldsOf(text)).filter((fields) => fields !== undefined);
    if (objects.length === 0) {
      if (parseJson(head[0].text) !== undefined && head[0].text[0] === "{")
        throw new InputError("a line of JSON has over 1,024 values or 8 levels; pick the sensors' fields with jq");
      throw new InputError("the JSON is not one object a line; convert it with: jq -c '.[]' FILE | sentinode replay -");
    }
    const keys = [...new Set(objects.flatMap((fields) => [...fields.keys()]))];
    refuseEvents(keys);
    const cellsOf = (name: string): string[] => objects.map((fields) => textAt(fields, name)).filter(Boolean);
    const columns = keys
      .map((name) => ({ name, text: name, index: 0, cells: cellsOf(name) }))
      .filter((column) => !isAmong(options.exclude, column));
    const wrapped = objects.map(timeFieldOf).find((key) => columns.some(({ name }) => name === key));
    const time =
      findTimeColumns(columns, options.timeColumn) ?? (wrapped ? findTimeColumns(columns, wrapped) : undefined);
    this.#objects = objects;
    this.#time = time;
    this.#timeKeys = time?.indexes.map((index) => columns[index].name) ?? [];
    this.#columns = columns
      .filter(({ name }) => !this.#timeKeys.includes(name))
      .map((one, index) => ({ ...one, index }));
    this.timeHeading = time && this.#timeKeys.join(" ");
    this.exported = isExportLayout(keys);
    this.needsSurvey = time !== undefined && [LONG.name, LONG.value].every((one) => keys.some((key) => one.test(key)));
    if (!this.needsSurvey) this.#readWide();
  }

  survey(lines: Iterable<Line>, timeOf: (stamp: string) => number): void {
    const sharesTimes = new Set(this.#objects.map((one) => this.#stampIn(one))).size < this.#objects.length * 0.75;
    const sample = { columns: this.#columns, hasTime: true, sharesTimes };
    const shape = findShape(sample, this.#timed(lines, timeOf), this.#options);
    if (shape.value) this.#readLong(shape, shape.value.name);
    else this.#readWide();
  }

  stampOf({ text }: Line): string {
    return this.#stampIn(fieldsOf(text));
  }

  parse({ text }: Line): Row | string | undefined {
    const fields = fieldsOf(text);
    if (!fields) return /^\s*[[\]]\s*$/.test(text) ? undefined : "not a JSON object";
    const stamp = this.#stampIn(fields);
    const row = this.#rowOf(fields);
    return typeof row === "string"
      ? row
      : { stamp, speaker: row.speaker, device: row.device, fields: row.fields, units: row.units };
  }

  #stampIn(fields: Fields | undefined): string {
    return this.#time?.join(this.#timeKeys.map((key) => textAt(fields, key).trim())) ?? "";
  }

  #cellsIn(fields: Fields | undefined): string[] {
    return this.#columns.map(({ name }) => textAt(fields, name));
  }

  *#timed(lines: Iterable<Line>, timeOf: (stamp: string) => number): Generator<TimedCells> {
    for (const { text } of lines) {
      const fields = fieldsOf(text);
      const time = timeOf(this.#stampIn(fields));
      if (!Number.isNaN(time)) yield { cells: this.#cellsIn(fields), time };
    }
  }

  #readLong({ keys, device }: Shape, value: string): void {
    const unit = this.#columns.find(({ name }) => LONG.unit.test(name))?.name;
    const [nameOf, deviceOf] = [namer(keys), namer(device)];
    const labels = listNames(keys.map(({ name }) => `"${name}"`));
    this.#notes.assume(`Each row is one value: the channel is in ${labels}, and its reading in "${value}".`);
    this.long = true;
    this.#rowOf = (fields) => {
      const cells = this.#cellsIn(fields);
      const [name, unitText] = [nameOf(cells), unit && textAt(fields, unit)];
      if (name === "") return "no name";
      const units = unitText ? new Map([[name, unitText]]) : undefined;
      return { fields: new Map([[name, fields.get(value) ?? null]]), units, device: deviceOf(cells) || undefined };
    };
  }

  #readWide(): void {
    const wanted = new Set(this.#options.wanted?.map(fold));
    const speakers = new SpeakerFinder(deviceFields(this.#options));
    const isCounted = ({ name, cells }: Column): boolean =>
      this.#columns.length > 1 && (isCounter(name, cells) || numbersMessages(name, cells));
    const leftOut = this.#columns
      .filter((column) => !wanted.has(fold(column.name)) && (holdsTimes(column) || isCounted(column)))
      .map(({ name }) => name);
    if (leftOut.length > 0) this.#notes.assume(`Left out, as times or row counters: ${listNames(leftOut)}.`);
    const places = new Places();
    const dropped = [...this.#timeKeys, ...leftOut];
    const read = (fields: Map<string, Value>): Omit<Row, "stamp"> => {
      for (const key of dropped) fields.delete(key);
      const speaker = speakers.identify(fields);
      return { fields: places.settle(fields, speaker?.name), speaker };
    };
    // Once the first lines have been heard, none of several devices passes for the only one, unless plain names are wanted.
    if (!this.#columns.some(({ name }) => wanted.has(fold(name)))) for (const one of this.#objects) read(new Map(one));
    this.#rowOf = read;
  }
}
