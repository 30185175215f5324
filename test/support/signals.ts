// Seeded signals, and ways to run them through one watch or through the whole pipeline.

import { pipelineSchema } from "../../src/config/pipeline-schema.js";
import { typeOfWatch, watchOptions } from "../../src/detect/index.js";
import { Random } from "../../src/math/random.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";

/** A Monday, at midnight. */
export const START = Date.UTC(2025, 0, 6);

export const series = (length, value) => Array.from({ length }, (_, i) => value(i));
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Gaussian noise of unit variance, with this correlation between successive draws. */
export function noise(seed, correlation = 0) {
  const random = new Random(seed);
  let value = random.normal();
  return () => {
    value = correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal();
    return value;
  };
}

export function makeWatch(given, sensitivity = "normal") {
  const options = watchOptions.parse(given);
  const type = typeOfWatch(options);
  return type.create(options, { channels: type.channels(options).map((name) => ({ name })), sensitivity });
}

/** A pipeline that keeps its events, each with the row that raised it, and each channel's first 1,000 values. */
export function makePipeline(config = {}, { checkpoints = [], lastSeq = 0, sources = undefined } = {}) {
  const run = {
    events: [],
    signed: [],
    requests: [],
    row: 0,
    stored: Object.create(null),
    storedAt: Object.create(null),
  };
  run.pipeline = Pipeline.create({
    settings: pipelineSchema.parse({ timezone: "UTC", ...config }),
    identity: { gateway: "test", epoch: "e", lastSeq },
    checkpoints,
    sources,
    sink: {
      events: (events) => run.events.push(...events.map((event) => ({ ...event, row: run.row }))),
      sample({ name }, time, value) {
        if (run.stored[name]?.length >= 1000) return;
        run.stored[name] ??= [];
        run.storedAt[name] ??= [];
        run.stored[name].push(value);
        run.storedAt[name].push(time);
      },
      signed: (incident) => run.signed.push(incident),
      request: (demand) => run.requests.push({ ...demand, row: run.row }),
    },
  });
  run.reconfigure = (next) => run.pipeline.reconfigure(pipelineSchema.parse({ timezone: "UTC", ...next }));
  run.push = (time, fields, source = "board") => {
    run.pipeline.push({ source, time, fields: new Map(Object.entries(fields)) });
  };
  /** NaN is a blank cell; undefined leaves the field out. */
  run.feed = (columns, { stepMs = 1000, times = undefined, from = 0, to = Object.values(columns)[0].length } = {}) => {
    for (run.row = from; run.row < to; run.row++) {
      const cells = Object.entries(columns).map(([name, values]) => [name, values[run.row]]);
      const present = cells.filter(([, value]) => value !== undefined);
      const fields = Object.fromEntries(present.map(([name, value]) => [name, Number.isNaN(value) ? null : value]));
      run.push(times?.[run.row] ?? START + run.row * stepMs, fields);
    }
    return run;
  };
  return run;
}

/** The events of one watch, named `w`, over whole columns. */
export function eventsOf(watch, columns, options = {}) {
  const { events } = makePipeline({ watches: { w: watch }, triage: options.triage }).feed(columns, options);
  return events.filter((event) => event.watch === "w" && event.type !== "explanation");
}

export const changesIn = (x, options = {}) => eventsOf({ type: "change", channel: "x" }, { x }, options);

/** The events that wake someone. */
export const pagesOf = (events) => events.filter((event) => event.page);
