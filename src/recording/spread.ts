/** A bounded choice of things in time, which is fair to every kind and to every part of the time. */
export class Spread<Item extends { time: number }> {
  readonly #most: number;
  /** Each with its kind's list, in the order in which they came. */
  readonly #items = new Map<Item, Item[]>();
  readonly #kinds = new Map<string, Item[]>();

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
    this.#items.set(item, own);
    if (this.#items.size <= this.#most) return undefined;
    let commonest = own;
    for (const items of this.#kinds.values()) if (items.length > commonest.length) commonest = items;
    // Where no kind has one between two others, all are taken together.
    const crowd = commonest.length > 2 ? commonest : [...this.#items.keys()];
    const roomAt = (at: number): number => crowd[at + 1].time - crowd[at - 1].time;
    let chosen = 1;
    for (let at = 2; at < crowd.length - 1; at++) if (roomAt(at) < roomAt(chosen)) chosen = at;
    const dropped = crowd[chosen];
    const list = this.#items.get(dropped) ?? [];
    list.splice(list.indexOf(dropped), 1);
    this.#items.delete(dropped);
    return dropped;
  }
}
