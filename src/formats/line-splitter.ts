const MAX_LINE_BYTES = 16 * 1024;
const LF = 0x0a;
const CR = 0x0d;

/** Cuts bytes into lines at LF or CR, in fixed memory. serialport's own parsers buffer without limit. */
export class LineSplitter {
  readonly #line: (text: string) => void;
  readonly #overflow: () => void;
  readonly #blank: () => void;
  readonly #buffer = Buffer.allocUnsafe(MAX_LINE_BYTES);
  #length = 0;
  #overflowed = false;
  #hadText = false;

  /** `overflow` is called for each `MAX_LINE_BYTES` that are dropped. Empty lines go to `blank`. */
  constructor(line: (text: string) => void, overflow: () => void, blank: () => void = () => {}) {
    this.#blank = blank;
    this.#line = line;
    this.#overflow = overflow;
  }

  push(chunk: Uint8Array): void {
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index];
      if (byte === LF || byte === CR) {
        const whole = this.#length > 0 && !this.#overflowed ? this.#buffer.toString("utf8", 0, this.#length) : "";
        this.reset();
        if (whole) this.#line(whole);
        else if (byte === LF && !this.#hadText) this.#blank();
        this.#hadText = byte === CR && (this.#hadText || whole !== "");
      } else if (this.#length < MAX_LINE_BYTES) this.#buffer[this.#length++] = byte;
      else {
        this.#length = 0;
        this.#overflowed = true;
        this.#overflow();
      }
    }
  }

  reset(): void {
    this.#length = 0;
    this.#overflowed = false;
  }
}
