import { type Dialect, isDescribed } from "./dialect.js";
import { AIR_SENSORS } from "./frames/air-sensors.js";
import { dsmr } from "./frames/dsmr.js";
import { Framer, type Framing } from "./frames/framer.js";
import { TIC } from "./frames/tic.js";
import { veDirect } from "./frames/ve-direct.js";
import { LineSplitter } from "./line-splitter.js";
import { type LineListener, PortLines } from "./port-lines.js";

interface StreamListener extends LineListener {
  /** Sees each line first. Returns true if it has dealt with it. */
  intercept?(line: string): boolean;
}

/** So many bytes without a frame mean that another device is on the port. */
const FRAMELESS_BYTES = 16 * 1024;

/** No frame has more lines. */
const MOST_PARTS = 128;

/** The instruments that send their frames unasked. */
const streamingFramings = (): Framing[] => [dsmr(), veDirect(), TIC, AIR_SENSORS.pms5003, AIR_SENSORS.sds011];

/** A port's bytes as readings, whether they are lines or an instrument's frames. */
export class StreamReader {
  readonly #listener: StreamListener;
  readonly #lines: PortLines;
  readonly #splitter: LineSplitter;
  readonly #framers: Framer[];
  /** The instrument that is speaking. Its frames' parts must not be read as lines, past their checksum. */
  #framer: Framer | undefined;
  #sinceFrame = 0;
  /** The first lines, by their labels, for as long as they may be those of a frame that is still coming. */
  #parts: Map<string, string> | undefined = new Map();

  constructor(dialect: Dialect, listener: StreamListener) {
    this.#listener = listener;
    this.#lines = new PortLines(dialect, listener);
    this.#splitter = new LineSplitter(
      (text) => this.#line(text),
      () => listener.skipped("line too long"),
      () => this.#lines.blankLine(),
    );
    this.#framers = isDescribed(dialect) ? [] : streamingFramings().map((one) => new Framer(one));
  }

  /** A phrase for the format, once it is known. */
  get format(): string | undefined {
    return this.#framer?.framing.name ?? this.#lines.format;
  }

  /** Whether an instrument's frames have been recognised, of which one is proof enough. */
  get isFramed(): boolean {
    return this.#framer !== undefined;
  }

  reopened(): void {
    this.#splitter.reset();
    this.#parts = new Map();
    this.#lines.reopened();
  }

  push(chunk: Buffer): void {
    const bytes = chunk.toString("latin1");
    this.#sinceFrame += chunk.length;
    for (const framer of this.#framer ? [this.#framer] : this.#framers) {
      for (const { reading, isSure } of framer.push(bytes)) {
        if (isSure) [this.#framer, this.#sinceFrame] = [framer, 0];
        if (framer !== this.#framer) continue;
        if (typeof reading === "string") this.#listener.skipped(reading);
        else this.#listener.reading(reading);
      }
    }
    if (!this.#framer) this.#splitter.push(chunk);
    else if (this.#sinceFrame > FRAMELESS_BYTES) {
      this.#framer = undefined;
      this.reopened();
    }
  }

  #line(text: string): void {
    if (!this.#listener.intercept?.(text) && !this.#holds(text)) this.#lines.read(text);
  }

  #holds(text: string): boolean {
    const parts = this.#parts;
    if (!parts) return false;
    const label = this.#framers.map(({ framing }) => framing.part?.exec(text)?.[0]).find(Boolean);
    if (label && !parts.has(label) && parts.size < MOST_PARTS) return Boolean(parts.set(label, text));
    if (parts.size > 0 || this.#lines.format) this.#parts = undefined;
    for (const part of parts.values()) this.#lines.read(part);
    return false;
  }
}
