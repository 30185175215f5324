/** Faults of three sensors in eight: whether an array's alarm and explanation name them, size them and confirm them. */
import { createDetector } from "../../src/library.js";
import { Random } from "../../src/math/random.js";
import type { Event } from "../../src/model/event.js";
import { printTable } from "../papers/table.js";

const [SENSORS, ONSET, LENGTH] = [8, 500, 700];
const NAMES = Array.from({ length: SENSORS }, (_, i) => `s${i}`);

export interface ArrayFault {
  movement: "rattle" | "shift";
  /** Each faulty sensor's part is drawn from this range, in standard deviations of its own noise. */
  sizes: [number, number];
  /** The size of a movement that all eight have always shared. */
  standing?: number;
  /** How many sensors are at fault; three by default. */
  faulty?: number;
}

/** The sensors' units differ by up to a thousand. `truth` has each faulty sensor's signed move, in its own unit. */
export function playFault({ movement, sizes: [least, most], standing = 0, faulty = 3 }: ArrayFault, seed: number) {
  const random = new Random(seed);
  const unitOf = (name: string): number => 10 ** ((NAMES.indexOf(name) % 4) - 2);
  const truth = new Map<string, number>();
  while (truth.size < faulty) {
    const name = NAMES[Math.floor(random.uniform() * SENSORS)];
    truth.set(name, (random.uniform() < 0.5 ? -1 : 1) * (least + (most - least) * random.uniform()) * unitOf(name));
  }
  const detector = createDetector({ timezone: "UTC", watches: { w: { type: "array", channels: NAMES } } });
  const events: Event[] = [];
  for (let t = 0; t < LENGTH; t++) {
    const common = standing * random.normal();
    const fault = Number(t >= ONSET) * (movement === "shift" ? 1 : random.normal());
    const read = (name: string): number =>
      unitOf(name) * (50 + common + random.normal()) + (truth.get(name) ?? 0) * fault;
    const found = detector.push(
      Object.fromEntries(NAMES.map((name) => [name, read(name)])),
      Date.UTC(2025, 0, 6) + 1000 * t,
    );
    if (t >= ONSET) events.push(...found);
  }
  const alarm = events.find(({ type }) => type === "change");
  return { truth, alarm, explanation: alarm && events.find(({ about }) => about === alarm.id) };
}

const isExact = (event: Event | undefined, truth: Map<string, number>): boolean =>
  event?.channels.length === truth.size && event.channels.every((name) => truth.has(name));

/** The right kind of movement, and each faulty sensor that is named moves the right way, by its size give or take half. */
function isSized(event: Event | undefined, truth: Map<string, number>, movement: string): boolean {
  if (event?.evidence?.movement !== movement) return false;
  const moves = event.evidence.moves as number[];
  const ratios = event.channels.flatMap((name, i) => (truth.has(name) ? moves[i] / (truth.get(name) ?? 0) : []));
  const way = movement === "rattle" ? Math.sign(ratios[0]) : 1;
  return ratios.length > 0 && ratios.every((ratio) => Math.abs(way * ratio - 1) < 0.5);
}

/** Counts, of `runs` faults. */
export function scoreFaults(fault: ArrayFault, runs: number) {
  const played = Array.from({ length: runs }, (_, seed) => playFault(fault, seed + 1));
  const count = (holds: (run: (typeof played)[number]) => unknown): number => played.filter(holds).length;
  return {
    found: count(({ alarm }) => alarm),
    alarmExact: count(({ alarm, truth }) => isExact(alarm, truth)),
    alarmInnocent: count(({ alarm, truth }) => alarm?.channels.some((name) => !truth.has(name))),
    alarmSized: count(({ alarm, truth }) => isSized(alarm, truth, fault.movement)),
    exact: count(({ explanation, truth }) => isExact(explanation, truth)),
    sized: count(({ explanation, truth }) => isSized(explanation, truth, fault.movement)),
    confirmed: count(({ explanation }) => explanation?.summary.includes("second test confirms")),
  };
}

const FAULTS: Record<string, ArrayFault> = {
  "rattle of 1 σ": { movement: "rattle", sizes: [1, 1] },
  "rattle of 2 σ": { movement: "rattle", sizes: [2, 2] },
  "rattle of 1.5 to 3 σ": { movement: "rattle", sizes: [1.5, 3] },
  "rattle of 2 σ, correlated sensors": { movement: "rattle", sizes: [2, 2], standing: 0.7 },
  "shift of 1.5 σ": { movement: "shift", sizes: [1.5, 1.5] },
  "shift of 2 to 4 σ": { movement: "shift", sizes: [2, 4] },
  "shift of 10 σ": { movement: "shift", sizes: [10, 10] },
  "shift of 10 σ, one sensor": { movement: "shift", sizes: [10, 10], faulty: 1 },
};

export function printArrayFaults(): void {
  console.log("\n## Faults of three sensors in eight, of 100\n");
  printTable(
    ["fault", "found", "alarm: exact", "names another", "sized", "explanation: exact", "sized", "confirmed"],
    Object.entries(FAULTS).map(([name, fault]) => [name, ...Object.values(scoreFaults(fault, 100)).map(String)]),
  );
}
