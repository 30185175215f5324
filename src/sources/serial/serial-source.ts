import { parseLine } from "../../formats/line.js";
import { LineSplitter } from "../../formats/line-splitter.js";
import type { Line } from "../../formats/parsed.js";
import { ProbeCodes } from "../../formats/probe-codes.js";
import { Recogniser } from "../../formats/recogniser.js";
import { firstNumber } from "../../formats/tokens.js";
import { formatDuration, MINUTE } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import { PolledSource } from "../polled-source.js";
import type { SourceHost } from "../source.js";
import { GarbleAlarm } from "./garble-alarm.js";
import { SerialLink } from "./link.js";
import type { SerialOptions } from "./options.js";

interface Question {
  field: string;
  send: string;
  after?: string;
  /** The last line that was not the answer. */
  heard?: string;
  answer(value: Value | undefined): void;
}

/** An Uno resets when its port opens, and hears nothing for its first two seconds. */
const MISSES_BEFORE_FAULT = 2;
const LEAST_SILENCE_MS = MINUTE;
const SILENT_GAPS = 10;

/** Lines that a device prints unasked, and its answers to commands. */
export class SerialSource extends PolledSource {
  readonly #options: SerialOptions;
  readonly #requests: Map<string, { send: string; after?: string }>;
  readonly #link: SerialLink;
  readonly #recogniser: Recogniser;
  readonly #alarm: GarbleAlarm;
  readonly #probeCodes = new ProbeCodes();
  readonly #misses = new Map<string, number>();
  readonly #lines = new LineSplitter(
    (text) => this.#line(text),
    () => this.host.skipped("line too long"),
  );
  #question: Question | undefined;
  #lastHeard = Number.NaN;
  #longestGap = 0;

  constructor(options: SerialOptions, host: SourceHost) {
    super(host, options.interval);
    this.#options = options;
    this.#requests = new Map(Object.entries(options.requests ?? {}));
    this.#recogniser = new Recogniser(options.fields);
    this.#alarm = new GarbleAlarm(host, options);
    this.#link = new SerialLink(options, host, {
      opened: () => {
        this.#lines.reset();
        this.#recogniser.reopened();
        this.pollSoon();
      },
      data: (chunk) => {
        this.#alarm.received(chunk);
        this.#lines.push(chunk);
      },
      closed: () => {
        this.#lastHeard = Number.NaN;
        this.#question?.answer(null);
      },
    });
  }

  /** A phrase for the format of the device's lines, once it is known. */
  get format(): string | undefined {
    return this.#recogniser.format;
  }

  override start(): void {
    this.#link.start();
    super.start();
  }

  override async stop(): Promise<void> {
    await super.stop();
    this.#question?.answer(null);
    await this.#link.stop();
  }

  protected has(field: string): boolean {
    return this.#requests.has(field);
  }

  protected async poll(): Promise<void> {
    this.#reopenIfSilent();
    const fields = new Map<string, Value>();
    for (const field of this.#requests.keys()) {
      if (this.#link.isOpen && !this.onDemand.has(field)) fields.set(field, await this.fetch(field));
    }
    if ([...fields.values()].some((value) => value !== null)) this.deliver(fields);
  }

  protected async fetch(field: string): Promise<Value> {
    const request = this.#requests.get(field);
    if (!request || !this.#link.isOpen || this.stopped) return null;
    const question: Question = { field, ...request, answer: () => {} };
    const value = await new Promise<Value | undefined>((resolve) => {
      const timer = setTimeout(() => question.answer(undefined), this.#options.timeout);
      question.answer = (answer): void => {
        clearTimeout(timer);
        this.#question = undefined;
        resolve(answer);
      };
      this.#question = question;
      this.#link.write(request.send + this.#options.lineEnd);
    });
    if (value === undefined) await this.#missed(question);
    else if (value !== null) {
      this.#alarm.clear();
      this.#misses.delete(field);
      this.host.recovered(field);
    }
    return value ?? null;
  }

  async #missed({ field, send, heard }: Question): Promise<void> {
    const { timeout } = this.#options;
    const misses = (this.#misses.get(field) ?? 0) + 1;
    this.#misses.set(field, misses);
    this.host.skipped("no answer");
    if (misses >= MISSES_BEFORE_FAULT) {
      const advice = heard
        ? `it said ${JSON.stringify(heard.slice(0, 60))}; check the command, or set \`after\``
        : "check the cable, `baud` and `lineEnd`";
      const message = `no answer to ${JSON.stringify(send)} within ${formatDuration(timeout)}; ${advice}`;
      // A device that answers nothing is one fault, not one for each command.
      const isDead =
        !this.format && [...this.#requests.keys()].every((name) => this.#misses.has(name) || this.onDemand.has(name));
      this.host.fault("no-answer", message, isDead ? undefined : field);
    }
    // A late answer must not be taken for the answer to the next command.
    await new Promise((resolve) => setTimeout(resolve, timeout).unref());
  }

  #line(text: string): void {
    const line = parseLine(text);
    if (this.#question && this.#answers(this.#question, text, line)) return;
    const isNamed = line.format === "json" || line.format === "pairs";
    const isStray = this.#requests.size > 0 && !isNamed && !this.#options.fields;
    const reading = isStray ? "not a reading" : this.#recogniser.take(line);
    if (typeof reading === "string") {
      this.host.skipped(reading);
      if (line.format !== "noise" && !isStray) this.#alarm.unrecognised(text);
      return;
    }
    const blanked = this.#probeCodes.blank(reading.fields);
    if (blanked > 0) this.host.skipped("probe error code", blanked);
    const now = performance.now();
    this.#longestGap = Math.max(this.#longestGap, now - this.#lastHeard || 0);
    this.#lastHeard = now;
    this.#alarm.clear();
    this.deliver(reading.fields, reading.units);
  }

  #answers(question: Question, text: string, line: Line): boolean {
    if (text.trim() === question.send.trim()) return true;
    question.heard = text;
    let value: Value | undefined;
    if (question.after !== undefined) {
      const at = text.indexOf(question.after);
      if (at >= 0) value = firstNumber(text.slice(at + question.after.length));
    } else if (line.format === "json" || line.format === "pairs") value = line.fields.get(question.field);
    else if (line.format !== "noise" && !this.#options.fields) value = firstNumber(text);
    if (value !== undefined) question.answer(value);
    return value !== undefined;
  }

  /** A USB adapter can hang with its port still there. Each try waits longer, since opening resets most boards. */
  #reopenIfSilent(): void {
    const silence = performance.now() - this.#lastHeard;
    if (this.#longestGap === 0 || !(silence > Math.max(LEAST_SILENCE_MS, SILENT_GAPS * this.#longestGap))) return;
    this.#longestGap = silence;
    this.#link.reopen();
    this.#lastHeard = performance.now();
  }
}
