/** Pearson's correlation of two series, kept as Welford's running sums. */
export class Correlation {
  #count = 0;
  #meanX = 0;
  #meanY = 0;
  #xx = 0;
  #yy = 0;
  #xy = 0;

  add(x: number, y: number): void {
    const [dx, dy] = [x - this.#meanX, y - this.#meanY];
    this.#count += 1;
    this.#meanX += dx / this.#count;
    this.#meanY += dy / this.#count;
    this.#xx += dx * (x - this.#meanX);
    this.#yy += dy * (y - this.#meanY);
    this.#xy += dx * (y - this.#meanY);
  }

  /** In standard errors of the correlation of unrelated series. */
  get score(): number {
    return this.#xy * Math.sqrt(this.#count / (this.#xx * this.#yy)) || 0;
  }
}
