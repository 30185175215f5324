import { looksLikeCode, standsApart } from "../model/missing.js";
import { listNames } from "../model/text.js";

/** Notices a value such as -9999 that stands apart from a channel's others. */
export class MissingCodeSpotter {
  readonly #channels = new Map<string, { least: number; most: number; codes: Map<number, number> }>();

  see(channel: string, value: number): void {
    let seen = this.#channels.get(channel);
    if (!seen) {
      seen = { least: Infinity, most: -Infinity, codes: new Map() };
      this.#channels.set(channel, seen);
    }
    if (looksLikeCode(value)) seen.codes.set(value, (seen.codes.get(value) ?? 0) + 1);
    else {
      seen.least = Math.min(seen.least, value);
      seen.most = Math.max(seen.most, value);
    }
  }

  sentences(): string[] {
    const suspects = new Map<number, { names: string[]; count: number }>();
    for (const [name, { least, most, codes }] of this.#channels) {
      for (const [code, count] of codes) {
        if (!standsApart(code, least, most)) continue;
        const { names = [], count: earlier = 0 } = suspects.get(code) ?? {};
        suspects.set(code, { names: [...names, name], count: earlier + count });
      }
    }
    return [...suspects].map(([code, { names, count }]) => {
      const where = `${count === 1 ? "once" : `${count} times`} in ${listNames(names)}`;
      return `${code} looks like a code for a missing value (${where}); if it is, give --missing=${code}.`;
    });
  }
}
