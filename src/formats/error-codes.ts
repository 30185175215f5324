import { type Decoded, fail } from "./parsed.js";
import { ONLY_NUMBER } from "./tokens.js";

const LOST_PROBE = [-127, -196.6];
const POWER_ON_VALUE = 85;
/** A true 85 °C is reached from nearby. */
const LARGEST_STEP = 5;
const TEMPERATURE_NAME = /temp(?!o)|ds18|celsius|fahrenheit|deg ?[cf]\b|probe|(?:^|[._ ])t[\d_]*$/i;
/** What loggers give for no value. The last two are those of METER's SDI-12 sensors. */
const NO_VALUE = [-999.9, -999.99, -9999, -9999.9, -99_999, -9992, -9991];
/** No temperature is so low, though a power or a tilt may be. */
const NO_TEMPERATURE = -999;
const MAX_FIELDS = 2048;

/**
 * Blanks the codes that a device gives in place of a value, unless its readings have come near them. A DS18B20 behind a
 * board gives -127 when it is lost and 85 after a brown-out; those are codes only in a field that is named like a
 * temperature or moves in the probe's sixteenths of a degree.
 */
export class ErrorCodes {
  readonly #seen = new Map<string, { last: number; sixteenths: number; fits: boolean }>();
  readonly #isBoard: boolean;

  /** Only from a board is a first 85 a code. Elsewhere it is as likely to be a setting. */
  constructor(isBoard: boolean) {
    this.#isBoard = isBoard;
  }

  blank(reading: Decoded): void {
    const { fields, speaker } = reading;
    for (const [field, raw] of fields) {
      const value = typeof raw === "string" && ONLY_NUMBER.test(raw) ? Number(raw) : raw;
      if (typeof value !== "number") continue;
      const name = speaker === undefined ? field : `${speaker.name}.${field}`;
      if (!this.#isCode(name, value)) this.#learn(name, value);
      else
        fail(reading, field, {
          kind: "error-code",
          why: `gives only the error code ${value}; check the sensor, its cable and its supply`,
        });
    }
  }

  #isCode(name: string, value: number): boolean {
    if (value > LOST_PROBE[0] && value !== POWER_ON_VALUE) return false;
    const seen = this.#seen.get(name);
    const named = TEMPERATURE_NAME.test(name);
    if (NO_VALUE.includes(value) || (named && value === NO_TEMPERATURE)) return !seen || seen.last > value / 2;
    if (!LOST_PROBE.includes(value) && value !== POWER_ON_VALUE) return false;
    const isProbe = seen?.fits && seen.sixteenths >= 3;
    if (!isProbe && !(named && (this.#isBoard || value !== POWER_ON_VALUE))) return false;
    if (!seen) return true;
    // Whole degrees, or hundredths, come from another kind of sensor, for which 85 is a value like any other.
    if (value === POWER_ON_VALUE) return seen.fits && Math.abs(seen.last - value) > LARGEST_STEP;
    return Math.abs(seen.last - value) > LARGEST_STEP;
  }

  #learn(name: string, value: number): void {
    let seen = this.#seen.get(name);
    if (!seen) {
      seen = { last: value, sixteenths: 0, fits: true };
      if (this.#seen.size < MAX_FIELDS) this.#seen.set(name, seen);
    }
    seen.last = value;
    if (!seen.fits) return;
    const onGrid = Math.abs(value * 16 - Math.round(value * 16)) < 0.09;
    const inTenths = Math.abs(value * 10 - Math.round(value * 10)) < 1e-6;
    if (value < -55 || value > 125 || !(onGrid || (inTenths && TEMPERATURE_NAME.test(name)))) seen.fits = false;
    if (onGrid && !Number.isInteger(value * 2)) seen.sixteenths += 1;
  }
}
