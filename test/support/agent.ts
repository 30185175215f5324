// An agent in this process, on a clock and a source that the caller drives.
import { Agent } from "../../src/agent/agent.js";
import { parseConfig } from "../../src/config/load.js";
import { pageHost } from "../../src/web/host.js";
import { until } from "./until.js";

export const LIMIT = { type: "limit", channel: "level", above: 5, hysteresis: 0 };

export async function startRig(settings, { wall = Date.UTC(2026, 2, 9), source = {} } = {}) {
  const lines = [];
  const write = (line) => lines.length < 1000 && lines.push(line);
  const rig = { wall, elapsed: 0, events: [], lines, high: false, keepEvents: true };
  rig.agent = new Agent({
    config: parseConfig({ gateway: "gw", watches: { level: LIMIT }, trends: false, ...settings }),
    clock: { now: () => rig.wall + rig.elapsed, monotonic: () => rig.elapsed },
    log: { debug() {}, info: write, warn: write, error: write, level: "info" },
    pageHost,
    onEvent: (event) => rig.keepEvents && rig.events.push(event),
    sources: {
      probe(host) {
        rig.host = host;
        return { start() {}, async stop() {}, ...source };
      },
    },
  });
  /** Time passes, and then the source gives these fields, if any. */
  rig.step = (fields, ms = 1000) => {
    rig.elapsed += ms;
    if (fields) rig.host.reading(new Map(Object.entries(fields)));
    rig.agent.tick();
  };
  /** Raises so many limit events, alarms and clearings by turns. */
  rig.flip = (count = 1, field = "level") => {
    for (let i = 0; i < count; i++) {
      rig.high = !rig.high;
      rig.step({ [field]: rig.high ? 10 : 3 });
    }
  };
  /** Keeps the working loop going while it waits. */
  rig.until = (condition, ms = 10) =>
    until(() => {
      rig.step(undefined, ms);
      return condition();
    });
  rig.online = () => rig.until(() => rig.agent.snapshot().uplink.connected);
  rig.kinds = () => rig.events.map(({ kind }) => kind);
  await rig.agent.start();
  return rig;
}

/** An event as the pipeline would number it. */
export function eventNumbered(
  seq,
  { gateway = "gw", epoch = "e", time = Date.UTC(2026, 2, 9) + seq * 1000, ...rest } = {},
) {
  const id = `${gateway}:${epoch}:${seq}`;
  return {
    ...{ v: 1, id, seq, gateway, incident: id, type: "change", kind: "level", severity: "warning" },
    ...{ watch: "flow", channels: ["flow"], detectedAt: new Date(time).toISOString() },
    ...{ before: { mean: 32 }, after: { mean: 30.4 }, summary: "flow fell from 32.0 to 30.4 L/min", ...rest },
  };
}
