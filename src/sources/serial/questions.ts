import { type Dialect, isDescribed } from "../../formats/dialect.js";
import { tidyLine } from "../../formats/line.js";
import { splitPrefix } from "../../formats/log-prefix.js";
import type { Line } from "../../formats/parsed.js";
import { numberInReply, type ReplyOptions } from "../../formats/reply.js";
import { quoteInput, type Skip } from "../../formats/skips.js";
import { formatDuration } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import type { SourceHost } from "../source.js";
import type { SerialLink } from "./link.js";
import type { SerialOptions } from "./options.js";
import { type Exchange, isSdi12, measure } from "./sdi12.js";

/** An Uno resets when its port opens, and hears nothing for its first two seconds. */
const MISSES_BEFORE_FAULT = 2;

/** A value, or why the reply that came gave none. */
type Answer = { value: Value } | { problem: Skip };

/** The SDI-12 measurements of one poll, by command, since one gives several fields. */
export type Measured = Map<string, ReturnType<typeof measure>>;

export interface Asker {
  host: SourceHost;
  link: SerialLink;
  dialect: Dialect;
  /** Whether nothing at all comes from the device, given the fields that have had no answer. */
  isDead(missed: ReadonlyMap<string, number>): boolean;
}

/** Commands to an instrument, one at a time, and its answers. */
export class Questions {
  readonly #options: SerialOptions;
  readonly #asker: Asker;
  readonly #misses = new Map<string, number>();
  #pending: { offer(line: string): boolean; cancel(): void } | undefined;
  /** The last line that came while a question was open. */
  #heard: string | undefined;

  constructor(options: SerialOptions, asker: Asker) {
    this.#options = options;
    this.#asker = asker;
  }

  /** Returns whether the line was the echo of a command, or its answer. */
  offer(line: string): boolean {
    return this.#pending?.offer(line) ?? false;
  }

  cancel(): void {
    this.#pending?.cancel();
  }

  async ask(field: string, request: ReplyOptions, measured: Measured = new Map()): Promise<Value> {
    const { send, position = 1, after } = request;
    this.#heard = undefined;
    let answer: Answer | undefined;
    if (isSdi12(send) && after === undefined && !this.#asker.dialect.hasPattern) {
      if (!measured.has(send)) measured.set(send, measure(send, this.#exchange));
      const values = await measured.get(send);
      if (typeof values === "string") answer = { problem: values };
      else if (values)
        answer = position <= values.length ? { value: values[position - 1] } : { problem: "wrong number of columns" };
    } else answer = await this.#exchange(send, (line) => this.#answerIn(line, field, request));
    if (!answer || "problem" in answer) {
      if (this.#asker.link.isOpen) await this.#missed(field, send, answer?.problem);
      return null;
    }
    this.#misses.delete(field);
    this.#asker.host.recovered(field);
    return answer.value;
  }

  readonly #exchange: Exchange = (send, accept, waitMs = this.#options.timeout) =>
    new Promise((resolve) => {
      const end = (answer?: ReturnType<typeof accept>): void => {
        clearTimeout(timer);
        this.#pending = undefined;
        resolve(answer);
      };
      const timer = setTimeout(end, this.#asker.link.isOpen ? waitMs : 0);
      const offer = (line: string): boolean => {
        const text = tidyLine(line);
        if (text === send?.trim()) return true;
        this.#heard = text;
        // On a bus of one wire, the answer follows the command's echo on the same line.
        const answer = accept(send?.endsWith("!") && text.startsWith(send) ? text.slice(send.length) : text);
        if (answer !== undefined) end(answer);
        return answer !== undefined;
      };
      this.#pending = { offer, cancel: end };
      if (send !== undefined) this.#asker.link.write(send + this.#options.lineEnd);
    });

  #answerIn(text: string, field: string, request: ReplyOptions): Answer | undefined {
    const { dialect } = this.#asker;
    const line = dialect.parse(text);
    if (line.format === "refused" && line.reason === "bad checksum" && text[0] === "$") return { problem: line.reason };
    if (request.after === undefined && request.position === undefined) {
      const named = line.format === "protocol" ? line.readings[0]?.fields : "fields" in line ? line.fields : undefined;
      if (named?.has(field)) return { value: named.get(field) ?? null };
      if (isStreamed(line) || line.format === "noise" || isDescribed(dialect)) return undefined;
    }
    const value = numberInReply(request.after === undefined ? splitPrefix(text).text : text, request);
    return value === "unclear" ? { problem: "unclear number" } : value === undefined ? undefined : { value };
  }

  async #missed(field: string, send: string, problem: Skip | undefined): Promise<void> {
    const { timeout } = this.#options;
    const { host, isDead } = this.#asker;
    const misses = (this.#misses.get(field) ?? 0) + 1;
    this.#misses.set(field, misses);
    host.skipped(problem ?? "no answer");
    const said =
      this.#heard && `it said ${quoteInput(this.#heard)}; check the command, or set \`after\` or \`position\``;
    const what = problem
      ? `${problem} in the answer to ${JSON.stringify(send)}`
      : `no answer to ${JSON.stringify(send)} within ${formatDuration(timeout)}`;
    const message = `${what}; ${(problem !== "bad checksum" && said) || "check the cable, `baud` and `lineEnd`"}`;
    if (said) host.unread?.(message);
    // A device that answers nothing is one fault, not one for each command.
    if (misses >= MISSES_BEFORE_FAULT) host.fault("no-answer", message, isDead(this.#misses) ? undefined : field);
    // A late answer must not be taken for the answer to the next command.
    if (!problem) await new Promise((resolve) => setTimeout(resolve, timeout).unref());
  }
}

/** Only a line that plainly names its values can be told from a reply. */
export const isStreamed = (line: Line): boolean =>
  line.format === "json" || (line.format === "pairs" && line.isPlain === true);
