const WIDTH = 30;
const REDRAW_MS = 100;

/** How much of the input has been read, on standard error, and only on a terminal. */
export class ProgressBar {
  readonly #size: number | undefined;
  #read = 0;
  #drawnAt = performance.now();
  #visible = false;

  constructor(size: number | undefined) {
    this.#size = size;
  }

  async *follow(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of bytes) {
      this.#read += chunk.length;
      this.draw();
      yield chunk;
    }
  }

  draw(): void {
    if (!process.stderr.isTTY || performance.now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = performance.now();
    this.#visible = true;
    const share = Math.min(1, this.#read / (this.#size ?? Infinity));
    const bar = `[${"#".repeat(Math.round(share * WIDTH)).padEnd(WIDTH, "-")}] ${Math.floor(share * 100)}% `;
    process.stderr.write(`\r${this.#size ? bar : ""}${(this.#read / 1e6).toFixed(1)} MB\x1b[K`);
  }

  clear(): void {
    if (this.#visible) process.stderr.write("\r\x1b[K");
    this.#visible = false;
  }
}
