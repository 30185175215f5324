import { messageOf } from "../../model/errors.js";
import { type Chip, type Driver, type Measurement, NOT_MEASURED } from "./chips/chip.js";

/** A chip that has just got its power holds zeros until its first conversion, which takes an MCP9808 250 ms. */
const FIRST_CONVERSION_MS = 300;

/** Measures with one chip again and again, so that a poll never waits for a conversion. */
export class I2cSensor {
  latest: Measurement = {};
  /** Why the last measurement failed, if it did. */
  trouble: string | undefined;
  readonly #chip: Chip;
  readonly #driver: Driver;
  #isAnswering = false;

  constructor(chip: Chip, driver: Driver) {
    this.#chip = chip;
    this.#driver = driver;
  }

  /** It ends with its thread. */
  async run(pauseMs: number): Promise<never> {
    for (;;) {
      await this.measure();
      await this.#chip.wait(this.#isAnswering ? pauseMs : Math.max(pauseMs, FIRST_CONVERSION_MS));
    }
  }

  async measure(): Promise<void> {
    try {
      if (!this.#isAnswering) {
        await this.#driver(this.#chip);
        await this.#chip.wait(FIRST_CONVERSION_MS);
      }
      const entries = Object.entries(await this.#driver(this.#chip));
      if (!entries.every(([, value]) => Number.isFinite(value))) throw new Error(NOT_MEASURED);
      this.latest = Object.fromEntries(entries.map(([quantity, value]) => [quantity, Number(value.toFixed(4))]));
      [this.#isAnswering, this.trouble] = [true, undefined];
    } catch (error) {
      [this.#isAnswering, this.trouble, this.latest] = [false, messageOf(error), {}];
    }
  }
}
