// Weeks of ordinary life, a reading a minute.
import { Fridge } from "../../src/demo/fridge.js";
import { Random } from "../../src/math/random.js";
import { makePipeline, series } from "./signals.js";

export const [HOUR, DAY] = [60, 1440];
export const BY_MINUTE = { stepMs: 60_000 };

export function fridge(length, isDead = (_) => false, seed = 1) {
  const machine = new Fridge(seed);
  const running = [];
  const temperature = series(length, (t) => {
    machine.isDead = isDead(t);
    const value = machine.step();
    running.push(machine.isRunning);
    return value;
  });
  return { temperature, running };
}

/** Litres a minute: a shower each day, and taps by day. */
export function household(length, seed = 1) {
  const random = new Random(seed);
  let shower = 0;
  return series(length, (t) => {
    const minute = t % DAY;
    if (minute === 0) shower = 7 * HOUR + random.integer(14 * HOUR);
    if (minute >= shower && minute < shower + 12) return 8 + random.integer(3);
    return minute > 7 * HOUR && random.uniform() < 0.03 ? 1 + random.integer(5) : 0;
  });
}

export const watch = (x, config = {}) => makePipeline(config).feed({ x }, BY_MINUTE).events;
export const pagesAfter = (events, row) => events.filter((event) => event.page && event.row > row);
