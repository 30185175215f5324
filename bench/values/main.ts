// What `mqtt.values` costs on a pump at rest, and how wrong a subscriber's last value gets. The pipeline and the
// publisher are the real ones; the connection is a stand-in that answers at once.
import { readFileSync } from "node:fs";
import { parseConfig } from "../../src/config/load.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";
import { silentLog } from "../../src/system/log.js";
import { ControlRoom } from "../../src/values/control-room.js";
import { recording } from "../../test/support/needs.js";

const TOPIC = "sentinode/pump-7/values";
const [[, ...names], ...lines] = readFileSync(process.argv[2] ?? recording("pump/quiet.csv"), "utf8")
  .trim()
  .split(/\r?\n/)
  .map((line) => line.split(";"));
const rows = lines.map(([time, ...cells]) => ({
  time: Date.parse(`${time.replace(" ", "T")}Z`),
  fields: new Map(cells.map((cell, at) => [names[at], Number(cell)])),
}));

/** A PUBLISH of MQTT 5 at QoS 1: five bytes of header and lengths, the packet's id and its empty properties. */
const bytesOf = (payload) => 5 + TOPIC.length + 3 + Buffer.byteLength(payload);

async function run(interval) {
  const config = parseConfig({
    gateway: "pump-7",
    watches: {},
    mqtt: { url: "mqtt://127.0.0.1", values: { interval } },
  });
  const result = { messages: 0, bytes: 0, errors: names.map(() => 0) };
  let [now, shown] = [rows[0].time, {}];
  const session = {
    ...{ isOpen: true, isIdle: true },
    publishState(_, payload, answer) {
      result.messages += 1;
      result.bytes += bytesOf(payload);
      shown = JSON.parse(payload);
      answer();
    },
  };
  const sink = { events() {}, latest: (...reading) => room.panel.take(...reading) };
  const pipeline = Pipeline.create({ settings: config, identity: { gateway: "pump-7", epoch: "e", lastSeq: 0 }, sink });
  const room = new ControlRoom({
    ...{ store: { note() {}, recall() {} }, clock: { now: () => now, monotonic: () => now }, log: silentLog() },
    ...{ pipeline: () => pipeline, isTimeDoubtful: () => false, spareSession: () => session },
  });
  await room.configure(config);
  for (const { time, fields } of rows) {
    for (now += 1000; now < time; now += 1000) room.tick();
    now = time;
    pipeline.push({ source: "pump", time, fields });
    room.tick();
    result.errors = names.map((name, at) => Math.max(result.errors[at], Math.abs(fields.get(name) - shown[name])));
  }
  return result;
}

const everyRow = rows
  .map(({ time, fields }) => bytesOf(JSON.stringify({ at: new Date(time), ...Object.fromEntries(fields) })))
  .reduce((sum, bytes) => sum + bytes);
const runs = { "1s": await run("1s"), "10s": await run("10s"), "1m": await run("1m") };
console.log(`A message a row: ${rows.length} messages, ${everyRow} bytes`);
for (const [interval, { messages, bytes }] of Object.entries(runs))
  console.log(`interval ${interval}: ${messages} messages, ${bytes} bytes, ${((100 * bytes) / everyRow).toFixed(1)}%`);
console.log("The greatest error of a subscriber's last value:");
const short = (value) => Number(value.toPrecision(3));
console.table(
  Object.fromEntries(
    names.map((name, at) => {
      const values = rows.map(({ fields }) => fields.get(name));
      const errors = Object.entries(runs).map(([interval, { errors }]) => [interval, short(errors[at])]);
      return [
        name,
        { least: short(Math.min(...values)), most: short(Math.max(...values)), ...Object.fromEntries(errors) },
      ];
    }),
  ),
);
