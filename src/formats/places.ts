import type { Value } from "../model/reading.js";
import { speakerName } from "./speaker-keys.js";

/** `DS18B20-2.Id` or `probes.1.address`: the place, and the family of such places. */
const ID = /^((.+?)(?:[-_.]\d{1,2})?)\.(?:id|addr(?:ess)?|rom|mac|serial)$/i;
const MAX_FAMILIES = 64;
/** With more ids than this, they are those of records and not of sensors. */
const MAX_MEMBERS = 64;

interface Member {
  place: string;
  id: string;
}

/**
 * A message may number its sensors, and number them anew when one drops out. Each keeps the place at which its id was
 * first seen. One that comes to a place that is taken is named after its id.
 */
export class Places {
  /** By family and id. */
  readonly #homes = new Map<string, Map<string, string>>();

  /** The ids of an earlier run that have not been seen in this one. A new sensor is taken to replace one of them. */
  readonly #unseen = new Set<string>();

  /** `earlier` has the fields as they were last settled, before a restart. */
  constructor(earlier: Map<string, Value> = new Map()) {
    this.settle(earlier);
    for (const homes of this.#homes.values()) for (const id of homes.keys()) this.#unseen.add(id);
  }

  /** The fields, under the names of their sensors' own places. */
  settle(fields: Map<string, Value>, speaker: string = ""): Map<string, Value> {
    const moves = new Map<string, string>();
    for (const [family, members] of membersIn(fields)) {
      const homes = this.#homesOf(speaker, family, members);
      for (const { place, id } of homes ? members : []) {
        const home = homes?.get(id) ?? place;
        if (home !== place) moves.set(`${place}.`, `${home}.`);
      }
    }
    if (moves.size === 0) return fields;
    const settled = new Map<string, Value>();
    for (const [field, value] of fields) {
      const place = [...moves.keys()].find((one) => field.startsWith(one));
      settled.set(place ? moves.get(place) + field.slice(place.length) : field, value);
    }
    return settled;
  }

  /** Undefined unless the family is one of sensors, which it shows by having two at once. */
  #homesOf(speaker: string, family: string, members: readonly Member[]): Map<string, string> | undefined {
    const key = `${speaker}\0${family}`;
    if (new Set(members.map(({ id }) => id)).size < members.length) return undefined;
    if (!this.#homes.has(key) && members.length > 1 && this.#homes.size < MAX_FAMILIES) this.#homes.set(key, new Map());
    const homes = this.#homes.get(key);
    for (const { id } of members) this.#unseen.delete(id);
    for (const { place, id } of members) {
      if (!homes || homes.size > MAX_MEMBERS) return undefined;
      if (homes.has(id)) continue;
      const [replaced = "", vacant] = [...homes].find(([other]) => this.#unseen.has(other)) ?? [];
      const isTaken = [...homes.values()].includes(place);
      homes.delete(replaced);
      homes.set(id, vacant ?? (isTaken ? `${family}-${speakerName([id])}` : place));
    }
    return homes;
  }
}

function membersIn(fields: Map<string, Value>): Map<string, Member[]> {
  const families = new Map<string, Member[]>();
  for (const [field, id] of fields) {
    const [, place, family] = (typeof id === "string" && field.length <= 200 && ID.exec(field)) || [];
    if (place && !families.get(family)?.push({ place, id: String(id) }))
      families.set(family, [{ place, id: String(id) }]);
  }
  return families;
}
