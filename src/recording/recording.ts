/** A logger's or spreadsheet's file as readings, oldest first, in flat memory. */

import { parseNumber } from "../formats/numbers.js";
import { type DateOrder, parseStamp } from "../formats/stamp.js";
import { HOUR } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import type { Reading, Value } from "../model/reading.js";
import { type Block, orderedBlocks, stepsBack } from "./blocks.js";
import { captureFormat } from "./capture-format.js";
import { type Clock, type ClockClues, makeClock } from "./clock.js";
import { isComment } from "./comments.js";
import { DateOrderFinder } from "./date-order.js";
import { type Format, fold, type Line, type ReadOptions } from "./format.js";
import { isJson, JsonFormat } from "./json-format.js";
import { merged } from "./merge.js";
import { Notes } from "./notes.js";
import { Spill } from "./spill.js";
import { TableFormat } from "./table-format.js";
import { linesOf } from "./unpack.js";

/** The source that a file's readings bear. */
const RECORDING = "recording";

const HEAD_LINES = 300;
const MOST_HEAD_LINES = 10_000;
const HEAD_LENGTH = 2 ** 21;
/** So much of a file is looked at for blocks that are out of order, and of that every so many lines. */
const LOOK_AHEAD_LENGTH = 2 ** 22;
const LOOK_EVERY = 16;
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
  #blocks: Block[] | undefined;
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
  readings(): AsyncGenerator<Reading[]> {
    return this.#format.long ? merged(this.#rows()) : this.#rows();
  }

  async close(): Promise<void> {
    this.#spill.close();
    await this.#unread.return(undefined);
  }

  async #next(): Promise<Line[] | undefined> {
    const { done, value } = await this.#unread.next();
    if (done) return undefined;
    for (const line of value) this.#format?.see?.(line);
    return value;
  }

  async #readAhead(): Promise<Line[] | undefined> {
    const lines = await this.#next();
    if (lines) this.#held.push(this.#spill.put(lines));
    return lines;
  }

  /** The first lines, and all that were read to get them. Comments do not count, for there may be pages of them. */
  async #readHead(): Promise<[head: Line[], ahead: Line[]]> {
    const [head, ahead]: Line[][] = [[], []];
    for (let [rows, length] = [0, 0]; rows < HEAD_LINES && length < HEAD_LENGTH; ) {
      const lines = await this.#readAhead();
      if (!lines) break;
      for (const line of lines) {
        ahead.push(line);
        length += line.text.length;
        if (rows >= HEAD_LINES || head.length >= MOST_HEAD_LINES) continue;
        head.push(line);
        if (!isComment(line.text)) rows += 1;
      }
    }
    return [head, ahead];
  }

  async #study(): Promise<void> {
    const [head, ahead] = await this.#readHead();
    if (head.length === 0) throw new InputError("the file is empty");
    const [options, notes] = [this.#options, this.notes];
    const format: Format = isJson(head)
      ? new JsonFormat(head, options, notes)
      : (captureFormat(head, options, notes) ?? new TableFormat(head, options, notes));
    this.#format = format;
    for (const line of ahead) format.see?.(line);
    const isData = ({ number }: Line): boolean => number >= format.firstLine;
    const stamps = head
      .filter(isData)
      .map((line) => format.stampOf(line))
      .filter(Boolean);
    const isOpenToDoubt = stamps.some((stamp) => (parseStamp(stamp)?.orders.length ?? 0) > 1);
    const order = this.#options.dateOrder ?? (isOpenToDoubt ? await this.#findDateOrder(ahead.filter(isData)) : "ymd");
    if (isOpenToDoubt && !this.#options.dateOrder) {
      this.notes.assume(`Dates are read as ${ORDER_NAMES[order]}; --date-order says otherwise.`);
    }
    const clues = { heading: format.timeHeading, stamps, order };
    this.#newestFirst = runsBackwards(clues);
    if (this.#newestFirst) this.notes.assume("The newest row comes first, so the file is read from its end.");
    this.#clock = makeClock(clues, this.#options, this.notes);
    if (format.needsSurvey) await this.#survey(roughClock(clues));
    if (this.#newestFirst || format.long || options.isPipe || !stamps.some(isDated)) return;
    if (await this.#goesBack(roughClock(clues))) this.#blocks = await this.#findBlocks(roughClock(clues));
    if (this.#blocks) this.notes.assume("The rows come in blocks that are out of order, and are read oldest first.");
  }

  async #goesBack(clock: Clock): Promise<boolean> {
    let [last, length] = [Number.NaN, 0];
    for (let batch = 0; length < LOOK_AHEAD_LENGTH; batch++) {
      const lines = this.#held[batch]?.() ?? (await this.#readAhead());
      if (!lines) break;
      for (const [at, line] of lines.entries()) {
        length += line.text.length;
        if (line.number < this.#format.firstLine || (at % LOOK_EVERY > 0 && line.number > HEAD_LINES)) continue;
        const time = clock(this.#format.stampOf(line));
        if (stepsBack(time, last)) return true;
        last = time || last;
      }
    }
    return false;
  }

  async #findBlocks(clock: Clock): Promise<Block[] | undefined> {
    while (await this.#readAhead());
    return orderedBlocks(this.#heldTimes(clock));
  }

  *#heldTimes(clock: Clock): Generator<[line: number, time: number]> {
    for (const line of this.#heldData()) yield [line.number, clock(this.#format.stampOf(line))];
  }

  *#inOrder(blocks: readonly Block[]): Generator<Line[]> {
    const ranges = this.#held.map((held) => {
      const lines = held();
      return [lines[0]?.number, lines.at(-1)?.number ?? 0];
    });
    for (const { first, last } of blocks) {
      for (const [batch, [start, end]] of ranges.entries()) {
        if (start <= last && end >= first)
          yield this.#held[batch]().filter(({ number }) => number >= first && number <= last);
      }
    }
  }

  async #survey(clock: Clock): Promise<void> {
    while (await this.#readAhead());
    const direction = this.#newestFirst ? -1 : 1;
    this.#format.survey?.(this.#heldData(), (stamp) => clock(stamp) * direction);
  }

  *#heldData(): Generator<Line> {
    for (const held of this.#held) yield* held().filter(({ number }) => number >= this.#format.firstLine);
  }

  async #findDateOrder(first: Line[]): Promise<DateOrder> {
    const finder = new DateOrderFinder();
    for (let lines: Line[] | undefined = first; lines; lines = await this.#readAhead()) {
      if (lines.some((line) => finder.see(this.#format.stampOf(line), line.number))) break;
    }
    return finder.verdict();
  }

  async *#rows(): AsyncGenerator<Reading[]> {
    if (this.#blocks) {
      for (const lines of this.#inOrder(this.#blocks)) yield this.#read(lines);
    } else if (this.#newestFirst) {
      while (await this.#readAhead());
      for (const held of this.#held.splice(0).reverse()) yield this.#read(held().reverse());
    } else {
      for (const held of this.#held.splice(0)) yield this.#read(held());
      for (let lines = await this.#next(); lines; lines = await this.#next()) yield this.#read(lines);
    }
  }

  #read(lines: readonly Line[]): Reading[] {
    const { firstLine, long, columns } = this.#format;
    const readings: Reading[] = [];
    for (const line of lines) {
      const row = line.number < firstLine ? undefined : this.#format.parse(line);
      if (typeof row === "string") this.notes.skip(line.number, row);
      if (typeof row !== "object") continue;
      const time = this.#clock(row.stamp, long ? row.fields.keys().next().value : (row.device ?? row.speaker?.name));
      if (Number.isNaN(time)) {
        this.notes.skip(line.number, "no time that can be read");
        continue;
      }
      const { device, speaker, fields, units } = row;
      if (!columns && this.#excluded.size > 0) {
        for (const name of fields.keys()) if (this.#excluded.has(fold(name))) fields.delete(name);
        if (fields.size === 0) continue;
      }
      // A row of blanks still tells the pipeline that time has passed without a reading.
      if (long || hasValue(fields)) this.rows += 1;
      else this.notes.skip(line.number, "no values");
      if (this.#missing.size > 0) for (const [name, value] of fields) fields.set(name, this.#unlessMissing(value));
      if (!long && time < this.#lastTime) this.#noteStepBack(line.number, this.#lastTime - time);
      this.#lastTime = time;
      readings.push({ source: RECORDING, time, device, speaker, fields, units });
    }
    return readings;
  }

  #unlessMissing(value: Value): Value {
    if (value instanceof Float64Array) return value.map((pixel) => (this.#missing.has(pixel) ? Number.NaN : pixel));
    return this.#missing.has(value) ? null : value;
  }

  #noteStepBack(line: number, step: number): void {
    const isAutumn = step > HOUR / 2 && step <= HOUR && !this.#options.timezone;
    const advice = isAutumn ? "summer time ended, give --timezone" : "another device begins, give --device-column";
    this.notes.at(line, `The time goes back, and the rows are taken as they come (if ${advice})`);
  }
}

function hasValue(fields: Map<string, Value>): boolean {
  for (const value of fields.values()) if (value !== null) return true;
  return false;
}

/** Elapsed time starts anew with each run of a logger, and is never put in order. */
const isDated = (stamp: string): boolean => parseStamp(stamp)?.date !== undefined || /^\d{10}/.test(stamp);

/** Good for comparing rows, and silent. */
const roughClock = (clues: ClockClues): Clock => makeClock(clues, { timezone: "UTC" }, new Notes());

function runsBackwards(clues: ClockClues): boolean {
  const clock = roughClock(clues);
  const times = clues.stamps.map((stamp) => clock(stamp)).filter(Number.isFinite);
  const direction = times.slice(1).reduce((sum, time, row) => sum + Math.sign(time - times[row]), 0);
  return direction < 0;
}
