/** A bounded choice of things in time, which is fair to every kind and to every part of the time. */
export class Spread<Item extends { time: number }> {
  readonly #most: number;
  /** Each kind's, in the order in which they came. */
  readonly #kinds = new Map<string, Item[]>();
  #size = 0;

  constructor(most: number) {
    this.#most = most;
  }

  /**
   * Returns the one that had to go, if any: of the commonest kind, the one whose neighbours are closest together. So a
   * storm is thinned, and something that happened alone stays.
   */
  add(kind: string, item: Item): Item | undefined {
    const own = this.#kinds.get(kind) ?? [];
    this.#kinds.set(kind, own);
    own.push(item);
    if (this.#size < this.#most) {
      this.#size += 1;
      return undefined;
    }
    let crowd = own;
    for (const items of this.#kinds.values()) if (items.length > crowd.length) crowd = items;
    let [chosen, least] = [crowd.length - 1, Number.POSITIVE_INFINITY];
    for (let at = 1; at < crowd.length - 1; at++) {
      const room = crowd[at + 1].time - crowd[at - 1].time;
      if (room >= least) continue;
      chosen = at;
      least = room;
    }
    return crowd.splice(chosen, 1)[0];
  }
}
