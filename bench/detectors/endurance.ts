/** Ten million readings through each watch: its memory must stay flat and its numbers finite. */
import { serialize } from "node:v8";
import { Random } from "../../src/math/random.js";
import { heldBytes } from "../../test/support/heap.js";
import { isChosen, printTable } from "../papers/table.js";
import { ARRAY, CHANGE, drive, PAIR } from "./drive.js";

const READINGS = 1e7;

const watches: Record<string, object> = {
  change: CHANGE,
  pair: PAIR,
  array: ARRAY,
  "array, eigenvalue": { ...ARRAY, method: "eigenvalue" },
  limit: { type: "limit", channel: "x", above: 1e9 + 20 },
  trend: { type: "trend", channel: "x" },
  unusual: { type: "unusual", channel: "x" },
  count: { type: "count", channel: "x", total: true },
  distribution: { type: "distribution", channel: "x" },
  relation: { type: "relation", channel: "x", against: ["a", "b"] },
  spike: { type: "spike", channel: "x" },
};

/** Fields that hold NaN or an infinity on purpose, for "none yet". */
const UNSET =
  /\.(askedAt|missedAt|lastResidual|ended|derived\.0|heldAt\.0|bins\.\d+|(means|rows|bounds|troubleEnds)\.\d+|lowest|highest|rest|\w*[eE]ndedAt)$/;

function unbounded(value: unknown, path: string = ""): string[] {
  if (typeof value === "number") return Number.isFinite(value) || UNSET.test(path) ? [] : [path];
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, part]) => unbounded(part, `${path}.${key}`));
}

const heapMb = (): number => heldBytes() / 2 ** 20;

export function printEndurance(): void {
  const rows = Object.entries(watches)
    .filter(([name]) => isChosen(name))
    .map(([name, options]) => {
      const [{ watch, step }, random] = [drive(options), new Random(22)];
      let [level, noise, findings] = [1e9, 1, 0];
      const reading = (): number => level + noise * random.normal() * (random.uniform() < 1e-4 ? 1e6 : 1);
      const count = (): number => findings++;
      const marks: number[][] = [];
      for (let t = 1; t <= READINGS; t++) {
        level += 0.01 * random.normal() + (t % 50_000 === 0 ? 30 * random.normal() : 0);
        if (t % 170_000 === 0) noise = [0, 1e-3, 1, 10][random.integer(4)];
        step(reading, count);
        if (t === READINGS / 10 || t === READINGS) marks.push([serialize(watch.save()).length / 1024, heapMb()]);
      }
      const broken = unbounded(watch.save());
      const [[stateThen, heapThen], [stateNow, heapNow]] = marks;
      if (broken.length > 0 || stateNow > 1.05 * stateThen || heapNow > heapThen + 1) process.exitCode = 1;
      const memory = [
        `${stateThen.toFixed(1)} → ${stateNow.toFixed(1)}`,
        `${heapThen.toFixed(1)} → ${heapNow.toFixed(1)}`,
      ];
      return [name, ...memory, broken.slice(0, 3).join(" ") || "none", String(findings)];
    });
  console.log("\n## After one million and after ten million readings\n");
  printTable(["watch", "state, kB", "heap, MB", "not finite", "findings"], rows);
}
