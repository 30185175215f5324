// Runs one source alone, and records what it tells the agent.
import { onTestFinished, vi } from "vitest";
import { sourceOptions, typeOfSource } from "../../src/sources/index.js";

export const until = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 10 });

/** `health` lists faults and recoveries as the agent would announce them: once each. */
export async function startSource(settings, onDemand = []) {
  const options = sourceOptions.parse(settings);
  const open = new Set();
  const seen = { readings: [], units: {}, health: [], messages: [], skipped: {} };
  const tell = (kind, message) => seen.health.push(kind) && seen.messages.push(message);
  const source = await typeOfSource(options).create(options, {
    reading(fields, units) {
      seen.readings.push(Object.fromEntries(fields));
      Object.assign(seen.units, Object.fromEntries(units ?? []));
    },
    fault: (kind, message, part) => open.has(part) || (open.add(part) && tell(kind, message)),
    recovered: (part) => open.delete(part) && tell("recovered", part),
    notice: tell,
    skipped(reason, count = 1) {
      seen.skipped[reason] = (seen.skipped[reason] ?? 0) + count;
    },
  });
  source.setOnDemand?.(new Set(onDemand));
  source.start();
  onTestFinished(() => source.stop());
  const values = (field) => seen.readings.filter((reading) => field in reading).map((reading) => reading[field]);
  return { source, ...seen, values };
}
