/** Delay against the share of expensive reads, for the whole `change` watch under four ways of picking them. */
import { ChangeWatch } from "../../src/detect/change/change-watch.js";
import type { ReferenceSettings } from "../../src/detect/change/references.js";
import { Random } from "../../src/math/random.js";
import { printTable } from "./table.js";

const [STEPS, SPACING, PATIENCE] = [60, 1500, 300];
const LABELS = [{ name: "cheap" }, { name: "expensive" }];

/** Steps of 2 σ, which the cheap sensor sees through three times the noise. `picks` overrules the watch's choice. */
function trial(
  policy: ReferenceSettings["policy"],
  share: number,
  cost: number,
  picks?: (tick: number) => boolean,
): string {
  const references = { policy, timeoutMs: 60_000, levels: [{ allowance: { share }, cost }] };
  const watch = new ChangeWatch({ sensitivity: "normal", references }, LABELS);
  const random = new Random(14);
  const frame = { time: 0, localTime: 0, values: new Float64Array(2) };
  const delays = Array<number>(STEPS + 1).fill(PATIENCE);
  const ticks = (STEPS + 1) * SPACING;
  let reads = 0;
  for (let tick = 0; tick < ticks; tick++) {
    const step = Math.floor(tick / SPACING);
    const emit = ({ kind }: { kind: string }): void => {
      if (kind === "level") delays[step] = Math.min(delays[step], tick % SPACING);
    };
    const [cheap, expensive] = [3 * random.normal(), random.normal()].map((noise) => noise + 2 * (step % 2));
    frame.time = frame.localTime = tick * 100;
    frame.values.set([cheap, Number.NaN]);
    watch.observe(frame, emit);
    if (!(picks ? picks(tick) : watch.wanted() === 1)) continue;
    reads += 1;
    frame.values.set([Number.NaN, expensive]);
    watch.observe(frame, emit);
  }
  const delay = delays.slice(1).reduce((sum, value) => sum + value) / STEPS;
  return `${delay.toFixed(1)} at ${((100 * reads) / ticks).toFixed(1)}%`;
}

export function printPolicies(): void {
  const coin = new Random(15);
  const rows = [0.02, 0.05, 0.1, 0.2, 0.5].map((share) => [
    `${100 * share}%`,
    trial("budget", share, 1),
    trial("information-rate", share, 2),
    trial("budget", share, 1, () => coin.uniform() < share),
    trial("budget", share, 1, (tick) => tick % Math.round(1 / share) === 0),
  ]);
  console.log("\n## Mean delay in ticks, at the share of expensive reads\n");
  printTable(["allowed", "budget", "information-rate", "random", "periodic"], rows);
  const [never, always] = [false, true].map((picked) => trial("budget", 1, 1, () => picked));
  console.log(
    `\nCheap alone: ${never}. Every tick: ${always}. A step missed for ${PATIENCE} ticks counts as ${PATIENCE}.`,
  );
}
