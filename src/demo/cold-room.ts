/** The demo's first gateway: a fridge with no settings at all, which runs for days, fails and is repaired. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { Agent } from "../agent/agent.js";
import { parseConfig } from "../config/load.js";
import { DAY, HOUR, MINUTE } from "../model/duration.js";
import type { Source, SourceHost } from "../sources/source.js";
import { Fridge } from "./fridge.js";

const WELL_MS = 7 * DAY;
const DEAD_MS = 2 * HOUR;
const REPAIRED_MS = 6 * HOUR;
const WHOLE_MS = WELL_MS + DEAD_MS + REPAIRED_MS;
const UNITS = new Map([["fridge", "°C"]]);

export interface ColdRoomSetup {
  dataDir: string;
  mqtt: object;
  endsAt: number;
  happened(time: number, what: string): void;
}

export async function runColdRoom(
  { dataDir, mqtt, endsAt, happened }: ColdRoomSetup,
  signal: AbortSignal,
): Promise<void> {
  const fridge = new Fridge(1);
  let [elapsedMs, cycles] = [0, 0];
  let host!: SourceHost;
  const now = (): number => endsAt - WHOLE_MS + elapsedMs;
  const probe = (given: SourceHost): Source => {
    host = given;
    return { start: () => {}, stop: async () => {} };
  };
  const agent = new Agent({
    // Nothing shows its readings, and storing them would wait for the disk once in every simulated minute.
    config: parseConfig({ gateway: "cold-room", dataDir, mqtt, storage: { keepReadings: "0s" } }),
    clock: { now, monotonic: () => elapsedMs },
    sources: { probe },
  });
  await agent.start();
  while (elapsedMs < WHOLE_MS && !signal.aborted) {
    elapsedMs += MINUTE;
    const wasRunning = fridge.isRunning;
    host.reading(new Map([["fridge", fridge.step()]]), UNITS);
    if (fridge.isRunning && !wasRunning) cycles += 1;
    if (elapsedMs === WELL_MS) {
      fridge.isDead = true;
      happened(now(), `the compressor dies, after ${cycles} cycles in a week`);
    } else if (elapsedMs === WELL_MS + DEAD_MS) {
      fridge.isDead = false;
      happened(now(), "the compressor is replaced");
    }
    agent.tick();
    await nextTurn();
  }
  await agent.stop();
}
