// Eight weeks of a cold room and of a pump station, each with its faults. A span is `[from, until]` in days since a Monday.
import { Random } from "../../src/math/random.js";
import { series } from "./signals.js";

const DAYS = 56;
const isIn = (spans, day) => spans.some(([from, until]) => day >= from && day < until);
const at = (day, hour, hours) => [day + hour / 24, day + (hour + hours) / 24];

const ROOM_FAULTS = {
  door: [at(16, 11, 0.7), at(37, 21, 0.5)],
  // The second begins during a clean.
  compressor: [at(23, 2, 6), at(46, 17, 7)],
  gas: [[51, 56]],
};

/** A reading a minute. Staff go in and out by day, it defrosts every six hours, and on Fridays it is switched off and hosed. */
export function coldRoom(seed = 1) {
  const random = new Random(seed);
  let [air, goods, isCooling, openFor] = [4, 4, false, 0];
  const rows = series(DAYS * 1440, (t) => {
    const [day, hour, weekday] = [t / 1440, (t % 1440) / 60, Math.floor(t / 1440) % 7];
    const isCleaned = weekday === 4 && hour >= 16.25 && hour < 17.5;
    const isDefrosting = t % 360 >= 60 && t % 360 < 80;
    const isBusy = weekday < 6 && hour >= 6 && hour < 18;
    openFor = openFor <= 0 && isBusy && random.uniform() < 0.03 ? 1 + random.integer(2) : Math.max(openFor - 1, -1);
    const door = Number(openFor > 0 || isCleaned || isIn(ROOM_FAULTS.door, day));
    isCooling = air > 4.5 || (isCooling && air > 2.5);
    const isOff = isCleaned || isDefrosting || isIn(ROOM_FAULTS.compressor, day);
    const strength = isIn(ROOM_FAULTS.gas, day) ? 1 - (day - 51) / 5 : 1;
    const hall = 20 + 3 * Math.sin(2 * Math.PI * (day - 0.35));
    air += (0.004 + 0.025 * door) * (hall - air) + 0.03 * (goods - air) + (isDefrosting ? 0.15 : 0);
    air -= isCooling && !isOff ? 0.3 * strength : 0;
    goods += 0.003 * (air - goods);
    return { room: Math.round(16 * (air + 0.05 * random.normal())) / 16, door };
  });
  const fields = { room: rows.map(({ room }) => room), door: rows.map(({ door }) => door) };
  return { stepMs: 60_000, fields, faults: Object.values(ROOM_FAULTS).flat() };
}

const PUMP_FAULTS = {
  valve: [at(15, 9, 5), at(33, 22, 8)],
  dry: [at(24, 3, 4), at(42, 14, 3)],
  tripped: [at(50, 6, 24)],
};

/** A reading each 30 s. A float switch starts the pump when the sump has filled, which it does faster by day. */
export function pumpStation(seed = 1) {
  const random = new Random(seed);
  let [sump, isRunning, speed] = [0, false, 0];
  const rows = series(DAYS * 2880, (t) => {
    const day = t / 2880;
    sump = Math.max(
      sump + (0.012 + 0.005 * Math.sin(2 * Math.PI * (day - 0.3))) * 2 * random.uniform() - 0.033 * speed,
      0,
    );
    isRunning = !isIn(PUMP_FAULTS.tripped, day) && (sump > 1 || (isRunning && sump > 0.05));
    sump = Math.min(sump, 2);
    speed = isRunning ? speed + 0.7 * (1 - speed) : 0;
    const share = isIn(PUMP_FAULTS.dry, day) ? 0.1 : isIn(PUMP_FAULTS.valve, day) ? 0.8 : 1;
    const flow = speed * (share * (31.5 + Math.min(sump, 1)) + 0.4 * random.normal());
    return { running: Number(isRunning), flow: Math.round(10 * flow) / 10 };
  });
  const fields = { running: rows.map(({ running }) => running), flow: rows.map(({ flow }) => flow) };
  return { stepMs: 30_000, fields, faults: Object.values(PUMP_FAULTS).flat() };
}
