const MOST_GAPS = 256;
const MOST_STREAMS = 200_000;

export type Arrival = { kind: "next" | "duplicate" | "late" } | { kind: "gap"; from: number; to: number };

interface Stream {
  highest: number;
  /** Ranges of `seq` not yet seen. The first is all that came before the listening began. */
  gaps: [from: number, to: number][];
}

/** Tells new events from duplicates and finds gaps, in memory that does not grow with the number of events. */
export class Sequences {
  readonly #streams = new Map<string, Stream>();

  /** An id without its `seq` names one gateway in one epoch. So many events just before it were never to come. */
  arrive(id: string, seq: number, leftAtHome: number = 0): Arrival {
    const first = seq - leftAtHome;
    const key = id.slice(0, id.lastIndexOf(":"));
    const stream = this.#streams.get(key);
    if (!stream) {
      if (this.#streams.size >= MOST_STREAMS) this.#streams.delete(this.#streams.keys().next().value as string);
      this.#streams.set(key, { highest: seq, gaps: first > 1 ? [[1, first - 1]] : [] });
      return { kind: "next" };
    }
    const { highest, gaps } = stream;
    if (gaps.length > MOST_GAPS) gaps.shift();
    if (seq > highest) {
      stream.highest = seq;
      if (first <= highest + 1) return { kind: "next" };
      gaps.push([highest + 1, first - 1]);
      return { kind: "gap", from: highest + 1, to: first - 1 };
    }
    const index = gaps.findIndex(([from, to]) => from <= seq && seq <= to);
    if (index < 0) return { kind: "duplicate" };
    const halves: Stream["gaps"] = [
      [gaps[index][0], first - 1],
      [seq + 1, gaps[index][1]],
    ];
    gaps.splice(index, 1, ...halves.filter(([from, to]) => from <= to));
    return { kind: "late" };
  }
}
