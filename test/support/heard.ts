// Text through the dialects and the pipeline, without a port or a broker.
import { ANY_DIALECT } from "../../src/formats/dialect.js";
import { StreamReader } from "../../src/formats/stream.js";
import { Inspector } from "../../src/sources/inspector.js";
import { MessageReader } from "../../src/sources/mqtt/messages.js";
import { makePipeline, START } from "./signals.js";

/** A spy would do, but making one for each message costs more than reading it. */
function at(time, work) {
  const { now } = Date;
  Date.now = () => time;
  try {
    work();
  } finally {
    Date.now = now;
  }
}

function listener(config, saved) {
  const run = Object.assign(makePipeline(config, saved), { now: START, skipped: {}, notices: [], faults: new Map() });
  run.host = {
    reading: (fields, units, origin) => run.pipeline.push({ source: "in", time: run.now, fields, units, ...origin }),
    notice: (_kind, message) => run.notices.push(message),
    fault: (_kind, message, part) => run.faults.set(part, message),
    recovered: (part) => run.faults.delete(part),
    skipped(reason) {
      run.skipped[reason] = (run.skipped[reason] ?? 0) + 1;
    },
  };
  /** Each channel's last value, with its unit if it has one. */
  run.last = () =>
    Object.fromEntries(
      run.pipeline.channels().map(({ name, unit }) => {
        const value = run.stored[name]?.at(-1);
        return [name, unit ? `${value} ${unit}` : value];
      }),
    );
  return run;
}

/** `send` takes bytes or text. */
export function port({ dialect = {}, config = {}, saved = {} } = {}) {
  const run = listener(config, saved);
  const inspector = new Inspector(run.host, { isBoard: true });
  const stream = new StreamReader(
    { ...ANY_DIALECT, ...dialect },
    {
      reading(reading, heardAt) {
        for (const { fields, units, speaker, ageMs } of inspector.pass(reading))
          run.host.reading(fields, units, { speaker, measuredAt: ageMs ? run.now - ageMs : heardAt });
      },
      skipped: (reason, line) => inspector.skipped(reason, line),
    },
  );
  run.send = (data, stepMs = 1000) => {
    run.now += stepMs;
    at(run.now, () => stream.push(Buffer.from(data)));
    return run;
  };
  return run;
}

/** `send` takes a topic, and text or an object. */
export function topic(filters, { dialect = {}, config = {}, saved = {} } = {}) {
  const run = listener(config, saved);
  const reader = new MessageReader([filters].flat(), { ...ANY_DIALECT, ...dialect }, run.host);
  run.send = (name, payload, { stepMs = 1000, retained = false } = {}) => {
    run.now += stepMs;
    const bytes = Buffer.from(typeof payload === "string" ? payload : JSON.stringify(payload));
    at(run.now, () => reader.read(name, bytes, retained));
    return run;
  };
  return run;
}
