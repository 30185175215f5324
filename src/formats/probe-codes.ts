import type { Value } from "../model/reading.js";

const LOST_PROBE = -127;
const LOST_PROBE_FAHRENHEIT = -196.6;
const POWER_ON_VALUE = 85;
/** A true 85 °C is reached from nearby. */
const LARGEST_STEP = 5;
const TEMPERATURE_NAME = /temp(?!o)|ds18|celsius|fahrenheit|deg ?[cf]\b|probe|(?:^|[._ ])t[\d_]*$/i;
const MAX_FIELDS = 2048;

/**
 * Blanks the codes that a DS18B20 behind a board gives in place of a temperature: -127 when it is lost, 85 after a
 * brown-out. It does so only for a field that is named like a temperature or moves in the probe's sixteenths of a degree.
 */
export class ProbeCodes {
  readonly #seen = new Map<string, { last: number; sixteenths: number; fits: boolean }>();

  /** Returns how many values it blanked. */
  blank(fields: Map<string, Value>, speaker?: string): number {
    let blanked = 0;
    for (const [field, value] of fields) {
      if (typeof value !== "number") continue;
      const name = speaker === undefined ? field : `${speaker}.${field}`;
      if (this.#isCode(name, value)) {
        fields.set(field, null);
        blanked += 1;
      } else this.#learn(name, value);
    }
    return blanked;
  }

  #isCode(name: string, value: number): boolean {
    if (value !== LOST_PROBE && value !== LOST_PROBE_FAHRENHEIT && value !== POWER_ON_VALUE) return false;
    const seen = this.#seen.get(name);
    const named = TEMPERATURE_NAME.test(name);
    if (!named && !(seen?.fits && seen.sixteenths >= 3)) return false;
    if (!seen) return true;
    // Whole degrees, or hundredths, come from another kind of sensor, for which 85 is a value like any other.
    if (value === POWER_ON_VALUE) return seen.fits && Math.abs(seen.last - value) > LARGEST_STEP;
    return Math.abs(seen.last - value) > LARGEST_STEP;
  }

  #learn(name: string, value: number): void {
    const seen = this.#seen.get(name) ?? { last: value, sixteenths: 0, fits: true };
    if (this.#seen.size < MAX_FIELDS) this.#seen.set(name, seen);
    const onGrid = Math.abs(value * 16 - Math.round(value * 16)) < 0.09;
    const inTenths = Math.abs(value * 10 - Math.round(value * 10)) < 1e-6;
    if (value < -55 || value > 125 || !(onGrid || (inTenths && TEMPERATURE_NAME.test(name)))) seen.fits = false;
    if (onGrid && !Number.isInteger(value * 2)) seen.sixteenths += 1;
    seen.last = value;
  }
}
