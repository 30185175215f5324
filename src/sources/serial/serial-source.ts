import { type Dialect, isDescribed } from "../../formats/dialect.js";
import type { Decoded } from "../../formats/parsed.js";
import type { ReplyOptions } from "../../formats/reply.js";
import { StreamReader } from "../../formats/stream.js";
import { MINUTE } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import { Inspector } from "../inspector.js";
import { PolledSource } from "../polled-source.js";
import type { SourceHost } from "../source.js";
import { GarbleAlarm } from "./garble-alarm.js";
import { SerialLink } from "./link.js";
import type { SerialOptions } from "./options.js";
import { isStreamed, type Measured, Questions } from "./questions.js";

const LEAST_SILENCE_MS = MINUTE;
const SILENT_GAPS = 10;

/** What a device sends unasked, and its answers to commands. */
export class SerialSource extends PolledSource {
  readonly #dialect: Dialect;
  readonly #requests: Map<string, ReplyOptions>;
  readonly #link: SerialLink;
  readonly #stream: StreamReader;
  readonly #questions: Questions;
  readonly #alarm: GarbleAlarm;
  readonly #inspector: Inspector;
  #lastHeard = Number.NaN;
  #longestGap = 0;

  constructor(options: SerialOptions, dialect: Dialect, host: SourceHost) {
    super(host, options.interval);
    this.#dialect = dialect;
    this.#requests = new Map(Object.entries(options.requests ?? {}));
    this.#inspector = new Inspector(this.host, { isBoard: true });
    this.#alarm = new GarbleAlarm(host, options);
    this.#stream = new StreamReader(dialect, {
      reading: (reading, heardAt) => this.#heard(reading, heardAt),
      skipped: (reason, line) => {
        this.#inspector.skipped(reason, line);
        if (!this.#inspector.hasRefused) this.#alarm.unrecognised(reason, line);
      },
      intercept: options.requests && ((line) => this.#questions.offer(line) || this.#isStray(line)),
    });
    this.#link = new SerialLink(options, host, {
      opened: () => {
        this.#stream.reopened();
        this.pollSoon();
      },
      data: (chunk) => {
        this.#alarm.received(chunk);
        this.#stream.push(chunk);
      },
      closed: () => {
        this.#lastHeard = Number.NaN;
        this.#questions.cancel();
      },
    });
    const isDead = (missed: ReadonlyMap<string, number>): boolean =>
      !this.#stream.format && [...this.#requests.keys()].every((name) => missed.has(name) || this.onDemand.has(name));
    this.#questions = new Questions(options, { host, link: this.#link, dialect, isDead });
  }

  override start(): void {
    this.#link.start();
    super.start();
  }

  override async stop(): Promise<void> {
    await super.stop();
    await this.#link.stop();
    this.#questions.cancel();
  }

  protected has(field: string): boolean {
    return this.#requests.has(field);
  }

  protected async poll(): Promise<void> {
    this.#reopenIfSilent();
    const fields = new Map<string, Value>();
    const measured: Measured = new Map();
    for (const field of this.#requests.keys()) {
      if (this.#link.isOpen && !this.onDemand.has(field)) fields.set(field, await this.fetch(field, measured));
    }
    if ([...fields.values()].some((value) => value !== null)) this.deliver(fields);
  }

  protected async fetch(field: string, measured?: Measured): Promise<Value> {
    const request = this.#requests.get(field);
    if (!request || !this.#link.isOpen || this.stopped) return null;
    const value = await this.#questions.ask(field, request, measured);
    if (value === null) return null;
    this.#alarm.clear();
    return this.#inspector.pass({ fields: new Map([[field, value]]) })[0].fields.get(field) ?? null;
  }

  /** A late answer, or an instrument's `*OK`. */
  #isStray(text: string): boolean {
    const isStray = !isDescribed(this.#dialect) && !isStreamed(this.#dialect.parse(text));
    if (isStray) this.host.skipped("not a reading");
    return isStray;
  }

  #heard(reading: Decoded, heardAt?: number): void {
    const now = performance.now();
    this.#longestGap = Math.max(this.#longestGap, now - this.#lastHeard || 0);
    this.#lastHeard = now;
    this.#alarm.clear();
    for (const { fields, units, speaker, ageMs } of this.#inspector.pass(reading))
      this.deliver(fields, units, { speaker, measuredAt: ageMs ? Date.now() - ageMs : heardAt });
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
