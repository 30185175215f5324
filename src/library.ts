/** The package's entry for other programs: the agent's detection, without its sources, store or broker. */
import { randomBytes } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import * as z from "zod";
import { checkStates, type pipelineSchema, pipelineShape } from "./config/pipeline-schema.js";
import { accepted, validate } from "./config/validate.js";
import { type ActionRequest, actionSchema } from "./model/action.js";
import type { Checkpoint } from "./model/checkpoint.js";
import { InputError } from "./model/errors.js";
import type { Event } from "./model/event.js";
import type { Value } from "./model/reading.js";
import type { OpenIncident, WatchReport } from "./model/status.js";
import { Pipeline } from "./pipeline/pipeline.js";

export { type CusumOptions, SubspaceCusum } from "./detect/array/cusum.js";
export { type BocdOptions, type Change, MultiFidelityBocd, type RunLength } from "./detect/change/bocd.js";
export type { ActionRequest, Event, OpenIncident, Value, WatchReport };
export { InputError };

/** The part of a configuration file that decides which readings give which events, written the same way. */
export type DetectorOptions = z.input<typeof pipelineSchema>;

export interface Detector {
  /** Takes the values of one moment, by field, and returns the events that they raise. The time is now by default. */
  push(values: Readonly<Record<string, Value | readonly (number | null)[] | undefined>>, time?: Date | number): Event[];
  /** Lets time pass without a reading, so that silence is noticed. */
  tick(time?: Date | number): Event[];
  /** Returns what is still unsaid at the end of a recording. */
  finish(): Event[];
  /** The expensive fields that the last `push` made worth reading. Push each value, or null if the read failed. */
  wanted(): string[];
  watches(): WatchReport[];
  /** The incidents that have paged and are not resolved, the gravest first. */
  incidents(): OpenIncident[];
  /** Acknowledges an incident, or sets or ends a silence, and returns the events of that. Throws `InputError`. */
  act(action: ActionRequest, time?: Date | number): Event[];
  /** All that has been learned, for `createDetector`. */
  save(): Uint8Array;
}

interface Saved {
  v: 3;
  epoch: string;
  lastSeq: number;
  checkpoints: Checkpoint[];
}

const SOURCE = "input";
const GATEWAY = "library";
const optionsSchema = z.strictObject(pipelineShape).superRefine(checkStates);

function load(bytes: Uint8Array): Saved {
  try {
    const saved = deserialize(bytes);
    // In the first format, a checkpoint did not name its version.
    const checkpoints = saved.checkpoints.map((checkpoint: object) => ({ version: 1, ...checkpoint }));
    if ([1, 2, 3].includes(saved.v)) return { ...saved, v: 3, checkpoints };
  } catch {
    // Refused below, like any other bytes.
  }
  throw new InputError(
    "the saved state is damaged, or not from save() of this or an earlier release; start without it",
  );
}

function millisecondsOf(time: Date | number): number {
  if ((typeof time === "number" || time instanceof Date) && !Number.isNaN(new Date(time).getTime()))
    return Number(time);
  throw new InputError(`the time is ${String(time)}; use a Date, or milliseconds since 1970`);
}

const isList = (value: unknown): value is Float64Array | readonly (number | null)[] =>
  value instanceof Float64Array ||
  (Array.isArray(value) && value.length >= 4 && value.every((pixel) => pixel === null || typeof pixel === "number"));

function fieldsOf(values: Parameters<Detector["push"]>[0]): Map<string, Value> {
  if (typeof values !== "object" || values === null || Symbol.iterator in values) {
    throw new InputError("give the values as a plain object, such as { flow: 32.1 }");
  }
  const fields = new Map<string, Value>();
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) continue;
    if (isList(value)) {
      fields.set(
        name,
        Float64Array.from(value, (pixel) => pixel ?? Number.NaN),
      );
      continue;
    }
    if (value !== null && !["number", "string", "boolean"].includes(typeof value)) {
      throw new InputError(
        `${name} is of type ${typeof value}; use a number, text, true, false, null or a frame's list of numbers`,
      );
    }
    fields.set(name, value);
  }
  return fields;
}

/**
 * Throws `InputError` for wrong options. Given what `save` returned, it goes on exactly as the saved detector would
 * have; a watch whose options have changed since then learns anew.
 */
export function createDetector(options: DetectorOptions = {}, saved?: Uint8Array): Detector {
  const { value: settings } = accepted(validate(optionsSchema, options));
  // The caller stands in for every source that the options may name.
  for (const channel of Object.values(settings.channels)) delete channel.source;
  const state: Saved = saved
    ? load(saved)
    : { v: 3, epoch: randomBytes(4).toString("hex"), lastSeq: 0, checkpoints: [] };
  const raised: Event[] = [];
  let wanted: string[] = [];
  const pipeline = Pipeline.create({
    settings,
    identity: { gateway: GATEWAY, epoch: state.epoch, lastSeq: state.lastSeq },
    checkpoints: state.checkpoints.splice(0),
    sink: { events: (events) => raised.push(...events), request: ({ field }) => wanted.push(field) },
  });
  const eventsOf = (work: () => void): Event[] => {
    work();
    state.lastSeq = raised.at(-1)?.seq ?? state.lastSeq;
    return raised.splice(0);
  };
  return {
    push(values, time = Date.now()): Event[] {
      wanted = [];
      return eventsOf(() => pipeline.push({ source: SOURCE, time: millisecondsOf(time), fields: fieldsOf(values) }));
    },
    tick: (time = Date.now()) => eventsOf(() => pipeline.tick(millisecondsOf(time))),
    finish: () => eventsOf(() => pipeline.finish()),
    act(action, time = Date.now()): Event[] {
      const checked = accepted(validate(actionSchema, action)).value;
      return eventsOf(() => pipeline.act(checked, millisecondsOf(time)));
    },
    wanted: () => [...wanted],
    incidents: () => pipeline.incidents(),
    watches: () => pipeline.watches(),
    save: () => serialize({ ...state, checkpoints: pipeline.checkpoints() }),
  };
}
