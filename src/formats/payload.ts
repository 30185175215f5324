import type { Value } from "../model/reading.js";
import type { Dialect } from "./dialect.js";
import { jsonFields } from "./json.js";
import { type Output, OutputReader, refusal } from "./output.js";
import type { Skip } from "./skips.js";
import { FAILED_READ, ONLY_NUMBER } from "./tokens.js";

const MAX_WORD_LENGTH = 100;
/** One number with a decimal comma, or two. */
const UNCLEAR = /^-?\d+,\d+$/;

/** An NMEA sentence or an Influx line, which need hold no number. */
const PROTOCOL = /^[$!][A-Z][A-Z\d]{3,7},|^[^ ,=]+(?:,\S+=\S+ \S+=| \S+=(?:true|false|"))/i;
const REFUSALS: readonly Skip[] = ["bad checksum", "unknown format", "first of its kind"];

/** Several numbers among separators, and no space: no state is spelled so. */
const isRecord = (text: string): boolean =>
  !text.includes(" ") && /\d[^,;|]*[,;|].*\d/.test(text) && /[,;|=].*[,;|=]/.test(text);

/** One value without a name, or readings. The fields of a list are named by their places in it. */
export type Payload = { value: Value; unit?: string } | (Output & { isList?: boolean });

const hasNumber = ({ readings }: Output): boolean =>
  readings.some(({ fields }) => [...fields.values()].some((value) => typeof value === "number"));

/** The messages on one topic. A short text that no dialect reads is a value too, such as `heating`. */
export class PayloadReader {
  readonly #dialect: Dialect;
  readonly #reader: OutputReader;
  /** It has given a word, so that `Error: 5` is another. */
  #holdsWords = false;

  constructor(dialect: Dialect, earlier?: Map<string, Value>) {
    this.#dialect = dialect;
    this.#reader = new OutputReader(dialect, earlier);
  }

  read(text: string): Payload {
    if (this.#dialect.hasPattern || text[0] === "{") return this.#reader.read(text);
    if (text[0] === "[") return this.#readList(text);
    if (text === "" || text.includes("\ufffd")) return refusal("not a reading", text);
    if (text.length > MAX_WORD_LENGTH) return this.#reader.read(text);
    if (ONLY_NUMBER.test(text)) return { value: text };
    if (text[0] === '"') return { value: text.slice(1, -1) };
    const isProtocol = PROTOCOL.test(text) && this.#dialect.parse(text).format !== "text";
    if (isProtocol) return this.#reader.read(text);
    if (this.#holdsWords) return { value: text };
    if (UNCLEAR.test(text)) return refusal("unclear number", text);
    const output = this.#reader.read(text);
    const [{ fields, units } = { fields: undefined, units: undefined }] = output.readings;
    if (fields?.size === 1 && typeof fields.get("value") === "number" && !/^\p{L}/u.test(text))
      return { value: fields.get("value") ?? null, unit: units?.get("value") };
    if (hasNumber(output) || REFUSALS.includes(output.skipped[0]?.[0])) return output;
    if (isRecord(text)) return refusal("unknown format", text);
    this.#holdsWords = !/\d|^un(?:known|available)$/i.test(text) && !FAILED_READ.test(text);
    return { value: text };
  }

  #readList(text: string): Payload {
    const isOfRecords = /^\[\s*\{/.test(text);
    const fields = isOfRecords ? undefined : jsonFields(text);
    const output = fields ? { readings: [{ fields }], skipped: [] } : this.#reader.read(text);
    return {
      ...output,
      isList:
        fields !== undefined ||
        (isOfRecords && output.readings[0]?.stamp === undefined && output.readings.length === 1),
    };
  }
}
