/** Seeded random numbers: Marsaglia's xorshift128, with Box-Muller for the normal. Not for secrets. */
export class Random {
  readonly #state = new Uint32Array(4);

  constructor(seed: number) {
    let mixed = seed >>> 0;
    for (let i = 0; i < 4; i++) {
      mixed = (Math.imul(mixed ^ (mixed >>> 30), 1812433253) + i + 1) >>> 0;
      this.#state[i] = mixed;
    }
    for (let i = 0; i < 32; i++) this.uniform();
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    const state = this.#state;
    const t = state[0] ^ (state[0] << 11);
    state[0] = state[1];
    state[1] = state[2];
    state[2] = state[3];
    state[3] ^= (state[3] >>> 19) ^ t ^ (t >>> 8);
    // The multiplication hides the generator's linearity from the high bits.
    return ((Math.imul(state[3], 0x9e3779bb) >>> 0) + 0.5) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const order = [...items];
    for (let i = order.length - 1; i > 0; i--) {
      const j = this.integer(i + 1);
      [order[i], order[j]] = [order[j], order[i]];
    }
    return order;
  }

  /** From 0 to `count` - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }
}
