/** `replay` with the default watches, beside itself at ten times the channels and ten times the rows. */
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../src/math/random.js";
import { figure, type Trial, times, type Usage, usageOf } from "./trial.js";

const [ROWS, CHANNELS] = [50_000, 8];

function replay(file: string, rows: number, channels: number): Usage {
  const random = new Random(1);
  const cells = (cell: (i: number) => string): string => Array.from({ length: channels }, (_, i) => cell(i)).join();
  const line = (row: number): string =>
    `${new Date(Date.UTC(2025, 0, 1) + 1000 * row).toISOString()},${cells((i) => (i + random.normal()).toFixed(3))}\n`;
  writeFileSync(file, `time,${cells((i) => `s${i}`)}\n`);
  for (let row = 0; row < rows; row += 1000)
    appendFileSync(file, Array.from({ length: 1000 }, (_, i) => line(row + i)).join(""));
  return usageOf(["replay", file, "--json"]);
}

export const scaling: Trial = async ({ folder }) => {
  const file = join(folder, "recording.csv");
  const [base, wide, long] = [
    replay(file, ROWS, CHANNELS),
    replay(file, ROWS, 10 * CHANNELS),
    replay(file, 10 * ROWS, CHANNELS),
  ];
  const row = (what: string, ours: number, before: number, unit: string, most: number) => ({
    what: `\`replay\`, 10 × the ${what}`,
    ours: `${figure(ours)} ${unit}`,
    beside: `50,000 rows of 8: ${figure(before)} ${unit}`,
    ratio: times(ours / before),
    target: most > 2 ? `at most ${times(most)}` : "flat",
    met: ours / before <= most,
  });
  return [
    row("channels: CPU", wide.seconds, base.seconds, "s", 11),
    row("rows: CPU", long.seconds, base.seconds, "s", 11),
    row("rows: peak memory", long.megabytes, base.megabytes, "MB", 1.1),
  ];
};
