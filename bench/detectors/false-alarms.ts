/** Whether `falseAlarms` gives the rate that it names, on clean signals, at rates that can be simulated. */
import { Random } from "../../src/math/random.js";
import { DAY } from "../../src/model/duration.js";
import { isChosen, printTable } from "../papers/table.js";
import { ARRAY, CHANGE, drive } from "./drive.js";

type Signal = (random: Random) => (channel: number) => number;

const white: Signal = (random) => () => random.normal();
const persistent =
  (correlation: number): Signal =>
  (random) => {
    const values = new Float64Array(64);
    return (channel) => {
      values[channel] = correlation * values[channel] + random.normal();
      return values[channel];
    };
  };
const correlated: Signal = (random) => {
  let common = 0;
  return (channel) => {
    if (channel === 0) common = 0.7 * random.normal();
    return common + random.normal();
  };
};

export const CLEAN: Record<string, [watch: object, signal: Signal]> = {
  "change: white noise": [CHANGE, white],
  "change: AR(1) 0.7": [CHANGE, persistent(0.7)],
  "change: a random walk": [CHANGE, persistent(1)],
  "change: yes 20% of the time": [CHANGE, (random) => () => Number(random.uniform() < 0.2)],
  "array of 8: white noise": [ARRAY, white],
  "array of 8: correlated": [ARRAY, correlated],
  "array of 3: AR(1) 0.7": [{ ...ARRAY, channels: [..."abc"] }, persistent(0.7)],
  "array of 8, eigenvalue: white noise": [{ ...ARRAY, method: "eigenvalue" }, white],
};

/** False alarms in the time that should bring `expected` of them. Each is dismissed, so that none hides the next. */
export function countFalseAlarms(name: string, perDay: number, intervalMs: number, expected: number): number {
  const [watch, signal] = CLEAN[name];
  const { step } = drive({ ...watch, falseAlarms: `${perDay}/day` }, "normal", intervalMs);
  const reading = signal(new Random(perDay + intervalMs));
  let alarms = 0;
  const dismiss = (): boolean => {
    alarms += 1;
    return false;
  };
  for (let time = 0; time < (expected * DAY) / perDay; time += intervalMs) step(reading, dismiss);
  return alarms;
}

/** One a day, at these paces: the time between readings, and the false alarms to wait for. */
const PACES = [
  [60_000, 40],
  [10_000, 30],
  [2000, 15],
];

export function printFalseAlarms(): void {
  console.log("\n## False alarms at `falseAlarms: 1/day`: found / wanted\n");
  printTable(
    ["watch: clean signal", ...PACES.map(([ms]) => `every ${ms / 1000} s`)],
    Object.keys(CLEAN)
      .filter(isChosen)
      .map((name) => [name, ...PACES.map(([ms, wanted]) => `${countFalseAlarms(name, 1, ms, wanted)} / ${wanted}`)]),
  );
}
