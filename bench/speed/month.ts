/** A month of a house's electricity meter on a metered link. */
import { createReadStream } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { DAY, MINUTE } from "../../src/model/duration.js";
import { Recording } from "../../src/recording/recording.js";
import { startRig } from "../../test/support/agent.js";
import { lacksRecordings, recording } from "../../test/support/needs.js";
import { DEFAULT_WATCHES, figure, type Trial } from "./trial.js";
import { bytesThrough } from "./wire.js";

const MONTH = 30 * DAY;
/** Estimates: a message and its answer as TLS 1.3 records in IPv4 segments, with one bare acknowledgement; and a handshake. */
const [EXCHANGE_BYTES, HANDSHAKE_BYTES] = [2 * (22 + 52) + 52, 6000];

export const month: Trial = async ({ broker, folder }) => {
  if (lacksRecordings()) return [];
  const file = await Recording.open(createReadStream(recording("house/electricity.csv.gz")));
  const readings = [];
  for await (const batch of file.readings()) readings.push(...batch);
  const [{ time: start }] = readings;
  const { messages } = await broker.subscribe("sentinode/#");
  const mqtt = await bytesThrough(broker.port, async (url) => {
    const rig = await startRig({ dataDir: folder, timezone: "UTC", mqtt: { url, metered: true }, ...DEFAULT_WATCHES });
    await rig.online();
    for (const [i, { time, fields }] of readings.filter(({ time }) => time < start + MONTH).entries()) {
      rig.step(Object.fromEntries(fields), Math.max(time - start - rig.elapsed, 0));
      if (i % 20 === 0) await sleep(1);
    }
    await rig.until(() => rig.agent.snapshot().backlog === 0);
    await rig.agent.stop();
  });
  const count = (leaf: string): number => messages.filter(({ topic }) => topic.includes(leaf)).length;
  const told = `${count("/event/")} events, ${count("/digest")} digests and ${count("/status")} statuses: ${figure(mqtt / 1000)} kB of MQTT`;
  return [4, 10, 15].map((minutes) => {
    const bytes =
      mqtt +
      EXCHANGE_BYTES * messages.length +
      (EXCHANGE_BYTES + 4) * (MONTH / (minutes * MINUTE)) +
      4 * HANDSHAKE_BYTES;
    return {
      what: `a metered month, keepalive ${minutes}m, 4 connections`,
      ours: `${figure(bytes / 1e6)} MB`,
      beside: told,
      ratio: "",
      target: "",
    };
  });
};
