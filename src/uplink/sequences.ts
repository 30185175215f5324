const MOST_GAPS = 256;
const MOST_STREAMS = 200_000;

export type Arrival = { kind: "next" | "duplicate" | "late" } | { kind: "gap"; from: number; to: number };

interface Stream {
  highest: number;
  /** Ranges of `seq` not yet seen. The first is all that came before the listening began. */
  gaps: [from: number, to: number][];
}

interface Streams {
  get(key: string): Stream | undefined;
  set(key: string, stream: Stream): void;
}

function inMemory(): Streams {
  const all = new Map<string, Stream>();
  return {
    get: (key) => all.get(key),
    set(key, stream): void {
      if (all.set(key, stream).size > MOST_STREAMS) all.delete(all.keys().next().value as string);
    },
  };
}

/** Tells new events from duplicates and finds gaps, in memory that does not grow with the number of events. */
export class Sequences {
  readonly #streams: Streams;

  constructor(streams: Streams = inMemory()) {
    this.#streams = streams;
  }

  /** An id without its `seq` names one gateway in one epoch. So many events just before it were never to come. */
  arrive(id: string, seq: number, leftAtHome: number = 0): Arrival {
    const first = seq - leftAtHome;
    const key = id.slice(0, id.lastIndexOf(":"));
    const known = this.#streams.get(key);
    const stream: Stream = known ?? { highest: seq, gaps: first > 1 ? [[1, first - 1]] : [] };
    const arrival: Arrival = known ? this.#place(stream, first, seq) : { kind: "next" };
    if (arrival.kind !== "duplicate") this.#streams.set(key, stream);
    return arrival;
  }

  #place(stream: Stream, first: number, seq: number): Arrival {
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
