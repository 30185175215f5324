import type { Value } from "../model/reading.js";
import { Spill } from "./spill.js";

type Sample<Held = Value> = [time: number, name: string, value: Held, device: string];
/** JSON has no typed arrays, and writes NaN as null. */
type Spilled = Exclude<Value, Float64Array> | (number | null)[];

const RUN_LENGTH = 65_536;
const BLOCK_LENGTH = 512;

interface Run {
  blocks: (() => Sample<Spilled>[])[];
  /** The current block, last sample first. */
  samples: Sample<Spilled>[];
}

/** An external merge sort, for files that list one sensor after another. Equal times keep their order. */
export class TimeSorter {
  readonly #spill = new Spill<Sample<Spilled>[]>();
  readonly #runs: Run[] = [];
  #pending: Sample<Spilled>[] = [];
  #latest = -Infinity;

  add([time, name, value, device]: Sample): void {
    const spilled = value instanceof Float64Array ? [...value] : value;
    if (this.#pending.push([time, name, spilled, device]) >= RUN_LENGTH) this.#seal();
  }

  *sorted(): Generator<Sample> {
    this.#seal();
    for (const run of this.#runs) run.blocks.reverse();
    for (;;) {
      let [first, earliest]: [Run | undefined, number] = [undefined, Infinity];
      for (const run of this.#runs) {
        if (run.samples.length === 0) run.samples = run.blocks.pop()?.().reverse() ?? run.samples;
        const time = run.samples.at(-1)?.[0] ?? Infinity;
        if (time < earliest) [first, earliest] = [run, time];
      }
      const sample = first?.samples.pop();
      if (!sample) return;
      const [time, name, value, device] = sample;
      yield [
        time,
        name,
        Array.isArray(value) ? Float64Array.from(value, (pixel) => pixel ?? Number.NaN) : value,
        device,
      ];
    }
  }

  close(): void {
    this.#spill.close();
  }

  /** Samples that carry on from the last run join it, so a file that is in order stays one run. */
  #seal(): void {
    const samples = this.#pending.sort((a, b) => a[0] - b[0]);
    this.#pending = [];
    if (samples.length === 0) return;
    if (this.#runs.length === 0 || samples[0][0] < this.#latest) this.#runs.push({ blocks: [], samples: [] });
    this.#latest = samples[samples.length - 1][0];
    const { blocks } = this.#runs[this.#runs.length - 1];
    for (let at = 0; at < samples.length; at += BLOCK_LENGTH) {
      blocks.push(this.#spill.put(samples.slice(at, at + BLOCK_LENGTH)));
    }
  }
}
