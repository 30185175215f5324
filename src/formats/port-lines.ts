import { SECOND } from "../model/duration.js";
import { type Dialect, isDescribed } from "./dialect.js";
import { LineReader } from "./line-reader.js";
import type { Decoded } from "./parsed.js";
import { CAMERA_FORMAT, PixelRows } from "./pixel-rows.js";
import type { Skip } from "./skips.js";

export interface LineListener {
  /** `heardAt` is the wall-clock time at which it came, if it has been held back since. */
  reading(reading: Decoded, heardAt?: number): void;
  /** `line` is the text that gave no reading, where there was one. */
  skipped(reason: Skip, line?: string): void;
}

/** A camera prints a frame's rows without a pause. One pause may be the gateway's own, so it takes two in a row. */
const PAUSE_MS = 2 * SECOND;

/**
 * A port's lines as they come. A logger's rows can look like those of a camera's frame, so their readings are held
 * back until it is clear which they are.
 */
export class PortLines {
  readonly #dialect: Dialect;
  readonly #listener: LineListener;
  #lines: LineReader;
  /** Undefined once the device is known to be no camera. */
  #rows: PixelRows | undefined;
  #held: { verdict: Decoded[] | Skip; text: string; heardAt: number }[] = [];

  constructor(dialect: Dialect, listener: LineListener) {
    this.#dialect = dialect;
    this.#listener = listener;
    this.#lines = new LineReader(dialect);
    this.#rows = isDescribed(dialect) ? undefined : new PixelRows();
  }

  /** A phrase for the format, once it is known. */
  get format(): string | undefined {
    return this.#rows?.isCamera ? CAMERA_FORMAT : this.#lines.format;
  }

  /** The port was opened again. The next line may be cut. */
  reopened(): void {
    this.#lines.reopened();
    this.#rows?.reopened();
  }

  blankLine(): void {
    this.#rows?.gap();
  }

  read(text: string): void {
    const part = this.#rows?.read(text);
    if (this.#rows?.isCamera) {
      if (this.#held.length > 0) this.#forgetRows();
      this.#tell(part ?? this.#lines.read(text), text);
    } else if (part) this.#hold(text);
    else this.#tell(this.#lines.read(text), text);
  }

  #hold(text: string): void {
    this.#held.push({ verdict: this.#lines.read(text), text, heardAt: Date.now() });
    const [first, second, third] = this.#held.slice(-3).map(({ heardAt }) => heardAt);
    const isSlow = second - first >= PAUSE_MS && third - second >= PAUSE_MS;
    if (!isSlow && !this.#rows?.isLogger) return;
    this.#rows = undefined;
    for (const row of this.#held.splice(0)) this.#tell(row.verdict, row.text, row.heardAt);
  }

  /** They were pixels, and what they taught of the device's lines is wrong. */
  #forgetRows(): void {
    this.#held = [];
    this.#lines = new LineReader(this.#dialect);
  }

  #tell(verdict: Decoded[] | Skip, text: string, heardAt?: number): void {
    if (typeof verdict === "string") this.#listener.skipped(verdict, text);
    else for (const reading of verdict) this.#listener.reading(reading, heardAt);
  }
}
