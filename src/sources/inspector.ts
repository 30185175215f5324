import { ErrorCodes } from "../formats/error-codes.js";
import { OwnTimes } from "../formats/own-times.js";
import type { Decoded } from "../formats/parsed.js";
import { explainSkip, type Skip } from "../formats/skips.js";
import { skip } from "./skip.js";
import type { SourceHost } from "./source.js";

/** A failed read or two is part of any sensor's life. */
const TOLERATED = 2;
/** So many readings with no line of an unknown format among them end its fault. */
const READINGS_TO_RECOVER = 16;
/** A loose cable gives a good value now and then, which is no repair. */
const VALUES_TO_RECOVER = 10;
/** A source with more failing fields than this has been reported enough. */
const MAX_FAILING = 64;

/**
 * Looks over what one port, topic or program gives, before it is handed on. It takes out error codes and repeats, and
 * reports a field that gives nothing else, and a format that is not read.
 */
export class Inspector {
  readonly #host: SourceHost;
  readonly #topic: string;
  readonly #codes: ErrorCodes;
  readonly #ownTimes = new OwnTimes();
  /** How often in a row each field has failed. */
  readonly #failing = new Map<string, number>();
  /** The fields that have been reported, and the good values that each must still give in a row. */
  readonly #mending = new Map<string, number>();
  #refused = 0;
  #sinceRefused = 0;

  constructor(host: SourceHost, { topic = "", isBoard = false }: { topic?: string; isBoard?: boolean } = {}) {
    this.#host = host;
    this.#topic = topic && ` on ${topic.slice(0, 200)}`;
    this.#codes = new ErrorCodes(isBoard);
  }

  /** Whether it has reported the format as not known. */
  get hasRefused(): boolean {
    return this.#refused > TOLERATED;
  }

  /** The readings to hand on. */
  pass(reading: Decoded): Decoded[] {
    this.#codes.blank(reading);
    if (reading.failures || this.#failing.size + this.#mending.size > 0) this.#followFailures(reading);
    if (this.#refused > 0 && ++this.#sinceRefused >= READINGS_TO_RECOVER) {
      this.#refused = 0;
      this.#host.recovered(`format${this.#topic}`);
    }
    return this.#ownTimes.split(reading);
  }

  skipped(reason: Skip, input: string = ""): void {
    skip(this.#host, reason, input);
    if (reason !== "unknown format") return;
    this.#sinceRefused = 0;
    this.#refused += 1;
    if (!this.hasRefused) return;
    const message = `the format${this.#topic} is not known, as in ${explainSkip(reason, input)}`;
    this.#host.fault("unrecognised", message, `format${this.#topic}`);
  }

  #followFailures({ fields, failures, speaker }: Decoded): void {
    for (const [field, value] of fields) {
      const name = `${speaker?.standing === "alone" || !speaker ? "" : `${speaker.name}.`}${field.slice(0, 200)}${this.#topic}`;
      const failure = failures?.get(field);
      if (!failure) {
        if (value !== null) this.#mend(name);
        continue;
      }
      this.#host.skipped(failure.kind === "error-code" ? "probe error code" : "unknown format");
      const count = (this.#failing.get(name) ?? 0) + 1;
      if (count > 1 || this.#failing.size < MAX_FAILING) this.#failing.set(name, count);
      const isOver = count > (failure.tolerated ?? TOLERATED);
      if (isOver || this.#mending.has(name)) this.#mending.set(name, VALUES_TO_RECOVER);
      if (isOver) this.#host.fault(failure.kind, `${name} ${failure.why}`, `values of ${name}`);
    }
  }

  #mend(name: string): void {
    this.#failing.delete(name);
    const left = this.#mending.get(name);
    if (left === undefined) return;
    this.#mending.set(name, left - 1);
    if (left > 1) return;
    this.#mending.delete(name);
    this.#host.recovered(`values of ${name}`);
  }
}
