import * as is from "../../model/state.js";

/**
 * The leading eigenvector of the last `window` frames, by power iteration on the ring of frames itself, warm-started
 * from the last answer. O(channels × window) an iteration; no channels × channels matrix is kept.
 */
export class Subspace {
  static readonly state: is.State<Subspace> = {
    direction: is.numbers,
    eigenvalue: is.number,
    frames: is.numbers,
    next: is.number,
    filled: is.number,
  };

  /** The unit eigenvector, and its eigenvalue of the unnormalised covariance. */
  readonly direction: Float64Array;
  eigenvalue = 0;
  readonly frames: Float32Array;
  /** The ring's next row, and the number of rows in use. */
  next = 0;
  filled = 0;
  readonly #size: number;
  readonly #window: number;
  readonly #product: Float64Array;

  constructor(size: number, window: number) {
    this.direction = new Float64Array(size).fill(1 / Math.sqrt(size));
    this.frames = new Float32Array(size * window);
    this.#size = size;
    this.#window = window;
    this.#product = new Float64Array(size);
  }

  add(frame: ArrayLike<number>): void {
    const start = this.next * this.#size;
    for (let i = 0; i < this.#size; i++) this.frames[start + i] = frame[i];
    this.next = (this.next + 1) % this.#window;
    this.filled = Math.min(this.filled + 1, this.#window);
  }

  iterate(): void {
    const { direction, frames } = this;
    const size = this.#size;
    const product = this.#product.fill(0);
    const newest = ((this.next + this.#window - 1) % this.#window) * size;
    for (let start = 0; start < this.filled * size; start += size) {
      // A nudge towards the newest frame frees an estimate that is at right angles to all of them.
      let along = start === newest ? 1e-3 : 0;
      for (let i = 0; i < size; i++) along += frames[start + i] * direction[i];
      for (let i = 0; i < size; i++) product[i] += along * frames[start + i];
    }
    let square = 0;
    for (let i = 0; i < size; i++) square += product[i] * product[i];
    this.eigenvalue = Math.sqrt(square);
    if (square > 0) for (let i = 0; i < size; i++) direction[i] = product[i] / this.eigenvalue;
  }
}
