/** False alarms on clean noise, and the delay for a small fault, at each sensitivity. */
import { SENSITIVITIES, type Sensitivity } from "../../src/detect/watch.js";
import { Random } from "../../src/math/random.js";
import { isChosen, printTable } from "../papers/table.js";
import { ARRAY, CHANGE, drive, PAIR } from "./drive.js";
import { otherCases } from "./other-cases.js";

const [TRIALS, CALM, PATIENCE] = [60, 2000, 500];

export interface Case {
  name: string;
  watch: object;
  /** Clean readings from which the false alarms are counted. */
  readings: number;
  /** Readings before the fault, and for which its alarm is awaited, where the usual are too few. */
  calm?: number;
  patience?: number;
  /** Makes a source of values; `faulty` says whether the fault has begun. */
  signal(random: Random): (channel: number, faulty: boolean) => number;
}

const cases: Case[] = [
  {
    name: "change: white noise; a step of 1 σ",
    watch: CHANGE,
    readings: 1e7,
    signal: (random) => (_, faulty) => random.normal() + Number(faulty),
  },
  {
    name: "change: AR(1) noise, 0.7; a step of 3 σ",
    watch: CHANGE,
    readings: 1e7,
    signal(random) {
      let noise = 0;
      return (_, faulty) => {
        noise = 0.7 * noise + Math.sqrt(0.51) * random.normal();
        return noise + 3 * Number(faulty);
      };
    },
  },
  {
    name: "change: white noise; the noise × 3",
    watch: CHANGE,
    readings: 0,
    signal: (random) => (_, faulty) => random.normal() * (faulty ? 3 : 1),
  },
  {
    name: "change: yes 20% of the time; then 50%",
    watch: CHANGE,
    readings: 1e7,
    signal: (random) => (_, faulty) => Number(random.uniform() < (faulty ? 0.5 : 0.2)),
  },
  {
    name: "pair at 10%: noise of 3 σ and 1 σ; a step of 2 σ",
    watch: PAIR,
    readings: 2e6,
    signal: (random) => (channel, faulty) => random.normal() * (channel === 0 ? 3 : 1) + 2 * Number(faulty),
  },
  {
    name: "array of 8: white noise; a shared 0.6 σ",
    watch: ARRAY,
    readings: 3e6,
    signal(random) {
      let shared = 0;
      return (channel, faulty) => {
        if (channel === 0) shared = faulty ? 0.6 * random.normal() : 0;
        return random.normal() + shared;
      };
    },
  },
  ...otherCases,
];

function falseAlarms({ watch, readings, signal }: Case, sensitivity: Sensitivity): number {
  const [{ step }, next] = [drive(watch, sensitivity), signal(new Random(21))];
  let alarms = 0;
  const [clean, count] = [(channel: number): number => next(channel, false), (): number => alarms++];
  for (let t = 0; t < readings; t++) step(clean, count);
  return alarms;
}

function medianDelay({ watch, signal, calm = CALM, patience = PATIENCE }: Case, sensitivity: Sensitivity): string {
  const delays = Array.from({ length: TRIALS }, (_, seed) => {
    const [{ step }, next] = [drive(watch, sensitivity), signal(new Random(seed))];
    let delay = Number.POSITIVE_INFINITY;
    for (let t = -calm; t < Math.min(delay, patience); t++) {
      step(
        (channel) => next(channel, t >= 0),
        () => (delay = t >= 0 ? t : delay),
      );
    }
    return delay;
  }).sort((a, b) => a - b);
  return Number.isFinite(delays[TRIALS / 2]) ? String(delays[TRIALS / 2]) : `over ${patience}`;
}

export function printSensitivity(): void {
  console.log("\n## False alarms in a million clean readings / median delay in readings\n");
  const rows = cases
    .filter(({ name }) => isChosen(name))
    .map((each) => [
      each.name,
      ...SENSITIVITIES.map((level) => {
        const rate = each.readings > 0 ? ((1e6 * falseAlarms(each, level)) / each.readings).toFixed(1) : "as above";
        return `${rate} / ${medianDelay(each, level)}`;
      }),
    ]);
  printTable(["watch, clean signal; fault", ...SENSITIVITIES], rows);
}
