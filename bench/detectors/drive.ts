/** Runs one watch on generated frames, with no pipeline around it. */
import { typeOfWatch, watchOptions } from "../../src/detect/index.js";
import type { Emit, Sensitivity, Watch } from "../../src/detect/watch.js";

export interface Driven {
  watch: Watch;
  /** Shows the watch the next frame, one interval on, and any expensive value of it that the watch asks for. */
  step(reading: (channel: number) => number, emit: Emit): void;
}

export function drive(given: object, sensitivity: Sensitivity = "normal", intervalMs: number = 1000): Driven {
  const options = watchOptions.parse(given);
  const type = typeOfWatch(options);
  const names = type.channels(options);
  const free = names.length - (type.onDemand?.(options).length ?? 0);
  const watch = type.create(options, { channels: names.map((name) => ({ name })), sensitivity });
  const frame = { time: 0, localTime: 0, values: new Float64Array(names.length).fill(Number.NaN) };
  return {
    watch,
    step(reading, emit): void {
      frame.time += intervalMs;
      frame.localTime = frame.time;
      for (let i = 0; i < free; i++) frame.values[i] = reading(i);
      watch.observe(frame, emit);
      const wanted = watch.wanted?.() ?? -1;
      if (wanted < 0) return;
      frame.values.fill(Number.NaN)[wanted] = reading(wanted);
      watch.observe(frame, emit);
      frame.values[wanted] = Number.NaN;
    },
  };
}

export const CHANGE = { type: "change", channel: "x" };
export const PAIR = { type: "change", cheap: "x", expensive: "y" };
export const ARRAY = { type: "array", channels: [..."abcdefgh"] };
