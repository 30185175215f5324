import type { Decoded } from "./parsed.js";

const MAX_FIELDS = 2048;

/** A value with a time of its own is repeated in each message until it is measured again. It is one reading. */
export class OwnTimes {
  readonly #last = new Map<string, string>();

  /** Takes out the values that have been given before. */
  dropRepeats({ fields, ownTimes, speaker }: Decoded): void {
    for (const [field, { stamp }] of ownTimes ?? []) {
      const [key, said] = [`${speaker?.name}\0${field}`, `${stamp} ${fields.get(field)}`];
      if (this.#last.get(key) === said) fields.delete(field);
      else if (this.#last.size < MAX_FIELDS || this.#last.has(key)) this.#last.set(key, said);
    }
  }

  /** A reading for each new value that has its own time, and then the rest. */
  split(reading: Decoded): Decoded[] {
    if (!reading.ownTimes) return [reading];
    this.dropRepeats(reading);
    const { fields, units, speaker } = reading;
    const parts: Decoded[] = [];
    for (const [field, { stamp, ageMs }] of reading.ownTimes) {
      const value = fields.get(field);
      if (value === undefined) continue;
      fields.delete(field);
      parts.push({
        fields: new Map([[field, value]]),
        units,
        speaker,
        ...(ageMs === undefined ? { stamp } : { ageMs }),
      });
    }
    return [...parts, reading];
  }
}
