/** A logger's or spreadsheet's file as readings, oldest first, in flat memory. */

import { parseNumber } from "../formats/numbers.js";
import { type DateOrder, parseStamp } from "../formats/stamp.js";
import { HOUR } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import type { Reading, Value } from "../model/reading.js";
import { type Clock, type ClockClues, makeClock } from "./clock.js";
import { DateOrderFinder } from "./date-order.js";
import { type Format, fold, type Line, MAX_NAMES, type ReadOptions } from "./format.js";
import { isJson, jsonFormat } from "./json-format.js";
import { Notes } from "./notes.js";
import { Spill } from "./spill.js";
import { tableFormat } from "./table-format.js";
import { TimeSorter } from "./time-sorter.js";
import { linesOf } from "./unpack.js";

/** The source that a file's readings bear. */
const RECORDING = "recording";

const HEAD_LINES = 300;
const HEAD_LENGTH = 2 ** 21;
const BATCH_READINGS = 512;
const ORDER_NAMES = { dmy: "day, month, year", mdy: "month, day, year", ymd: "year, month, day" };

export class Recording {
  readonly notes = new Notes();
  /** Rows that gave a reading, so far. */
  rows = 0;
  readonly #options: ReadOptions;
  readonly #unread: AsyncGenerator<Line[]>;
  readonly #spill = new Spill<Line[]>();
  /** Lines that were read ahead. */
  readonly #held: (() => Line[])[] = [];
  readonly #missing: Set<Value>;
  readonly #excluded: Set<string>;
  #format!: Format;
  #clock!: Clock;
  #newestFirst = false;
  #lastTime = -Infinity;

  private constructor(bytes: AsyncIterable<Buffer>, options: ReadOptions) {
    this.#options = options;
    this.#unread = linesOf(bytes, options, this.notes);
    this.#missing = new Set(options.missing?.flatMap((code) => [code, parseNumber(code, "point")]));
    this.#excluded = new Set(options.exclude?.map(fold));
  }

  /** Reads as far as it must to know the layout. Throws `InputError`, here and in `readings`. */
  static async open(bytes: AsyncIterable<Buffer>, options: ReadOptions = {}): Promise<Recording> {
    const recording = new Recording(bytes, options);
    await recording.#study().catch(async (error) => {
      await recording.close();
      throw error;
    });
    return recording;
  }

  get format(): Pick<Format, "columns" | "exported"> {
    return this.#format;
  }

  /** Batches of readings. It can be gone through once. */
  async *readings(): AsyncGenerator<Reading[]> {
    if (this.#format.long) yield* this.#merged();
    else for await (const lines of this.#lines()) yield this.#read(lines);
  }

  async close(): Promise<void> {
    this.#spill.close();
    await this.#unread.return(undefined);
  }

  async #readAhead(): Promise<Line[] | undefined> {
    const { done, value } = await this.#unread.next();
    if (done) return undefined;
    this.#held.push(this.#spill.put(value));
    return value;
  }

  async #study(): Promise<void> {
    let ahead: Line[] = [];
    for (let length = 0; ahead.length < HEAD_LINES && length < HEAD_LENGTH; ) {
      const lines = await this.#readAhead();
      if (!lines) break;
      ahead = ahead.concat(lines);
      length += lines.reduce((sum, { text }) => sum + text.length, 0);
    }
    if (ahead.length === 0) throw new InputError("the file is empty");
    const head = ahead.slice(0, HEAD_LINES);
    const format = (isJson(head) ? jsonFormat : tableFormat)(head, this.#options, this.notes);
    this.#format = format;
    const isData = ({ number }: Line): boolean => number >= format.firstLine;
    const stamps = head.filter(isData).map(format.stampOf).filter(Boolean);
    const isOpenToDoubt = stamps.some((stamp) => (parseStamp(stamp)?.orders.length ?? 0) > 1);
    const order = this.#options.dateOrder ?? (isOpenToDoubt ? await this.#findDateOrder(ahead.filter(isData)) : "ymd");
    if (isOpenToDoubt && !this.#options.dateOrder) {
      this.notes.assume(`Dates are read as ${ORDER_NAMES[order]}; --date-order says otherwise.`);
    }
    const clues = { heading: format.timeHeading, stamps, order };
    this.#newestFirst = runsBackwards(clues);
    if (this.#newestFirst) this.notes.assume("The newest row comes first, so the file is read from its end.");
    this.#clock = makeClock(clues, this.#options, this.notes);
  }

  async #findDateOrder(first: Line[]): Promise<DateOrder> {
    const finder = new DateOrderFinder();
    for (let lines: Line[] | undefined = first; lines; lines = await this.#readAhead()) {
      if (lines.some((line) => finder.see(this.#format.stampOf(line), line.number))) break;
    }
    return finder.verdict();
  }

  async *#lines(): AsyncGenerator<Line[]> {
    if (this.#newestFirst) {
      while (await this.#readAhead());
      for (const held of this.#held.splice(0).reverse()) yield held().reverse();
    } else {
      for (const held of this.#held.splice(0)) yield held();
      yield* this.#unread;
    }
  }

  #read(lines: readonly Line[]): Reading[] {
    const { firstLine, long, columns } = this.#format;
    const readings: Reading[] = [];
    for (const line of lines) {
      const row = line.number < firstLine ? undefined : this.#format.parse(line);
      if (typeof row === "string") this.notes.skip(line.number, row);
      if (typeof row !== "object") continue;
      const time = this.#clock(row.stamp, long ? row.fields.keys().next().value : row.device);
      if (Number.isNaN(time)) {
        this.notes.skip(line.number, "no time that can be read");
        continue;
      }
      const { fields, units } = row;
      if (!columns && this.#excluded.size > 0) {
        for (const name of fields.keys()) if (this.#excluded.has(fold(name))) fields.delete(name);
        if (fields.size === 0) continue;
      }
      // A row of blanks still tells the pipeline that time has passed without a reading.
      if (long || hasValue(fields)) this.rows += 1;
      else this.notes.skip(line.number, "no values");
      if (this.#missing.size > 0)
        for (const [name, value] of fields) if (this.#missing.has(value)) fields.set(name, null);
      if (!long && time < this.#lastTime) this.#noteStepBack(line.number, this.#lastTime - time);
      this.#lastTime = time;
      readings.push({ source: RECORDING, time, fields, units });
    }
    return readings;
  }

  #noteStepBack(line: number, step: number): void {
    const isAutumn = step > HOUR / 2 && step <= HOUR && !this.#options.timezone;
    const advice = isAutumn ? " (if summer time ended, give --timezone)" : "";
    this.notes.at(line, `The time goes back, and the rows are taken as they come${advice}`);
  }

  /** Values of one time make one reading, wherever they stand in the file. */
  async *#merged(): AsyncGenerator<Reading[]> {
    const sorter = new TimeSorter();
    const units = new Map<string, string>();
    try {
      for await (const lines of this.#lines()) {
        for (const reading of this.#read(lines)) {
          for (const [name, value] of reading.fields) sorter.add([reading.time, name, value]);
          for (const [name, unit] of reading.units ?? []) if (units.size < MAX_NAMES) units.set(name, unit);
        }
      }
      let batch: Reading[] = [];
      let fields = new Map<string, Value>();
      for (const [time, name, value] of sorter.sorted()) {
        if (time !== batch.at(-1)?.time || fields.has(name)) {
          if (batch.length >= BATCH_READINGS) {
            yield batch;
            batch = [];
          }
          fields = new Map();
          batch.push({ source: RECORDING, time, fields, units });
        }
        fields.set(name, value);
      }
      yield batch;
    } finally {
      sorter.close();
    }
  }
}

function hasValue(fields: Map<string, Value>): boolean {
  for (const value of fields.values()) if (value !== null) return true;
  return false;
}

function runsBackwards(clues: ClockClues): boolean {
  const clock = makeClock(clues, { timezone: "UTC" }, new Notes());
  const times = clues.stamps.map((stamp) => clock(stamp)).filter(Number.isFinite);
  const direction = times.slice(1).reduce((sum, time, row) => sum + Math.sign(time - times[row]), 0);
  return direction < 0;
}
