/** A simulated fridge under a thermostat, read once a minute. */
import { Random } from "../math/random.js";

export class Fridge {
  isDead = false;
  isRunning = false;
  #inside = 4;
  #minutes = 0;
  readonly #random: Random;

  constructor(seed: number) {
    this.#random = new Random(seed);
  }

  /** Lets a minute pass, and returns what its probe reads. The door opens a few times a day. */
  step(): number {
    const random = this.#random;
    const room = 20 + 2 * Math.sin((2 * Math.PI * this.#minutes++) / 1440);
    this.isRunning = !this.isDead && this.#inside > (this.isRunning ? 3 : 6);
    this.#inside += 0.005 * (room - this.#inside) - (this.isRunning ? 0.25 : 0);
    if (random.uniform() < 5 / 1440) this.#inside += 1;
    return Math.round(10 * this.#inside + 0.5 * random.normal()) / 10;
  }
}
