/** Recordings whose faults their authors staged and labelled. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import type { Reading } from "../../src/model/reading.js";
import { printTable } from "../papers/table.js";
import { between, DAY, FOLDER, filesIn, HOUR, load, median, run, timeOf } from "./run.js";

export interface Trial {
  readings: Reading[];
  /** Pages before this are not scored. */
  settled: number;
  /** When the fault begins, and by when it must have paged. */
  fault?: [from: number, to: number];
}

/** SKAB keeps each file's first 400 rows for learning. */
async function pump(file: string): Promise<Trial> {
  const readings = await load(file, (column) => column !== "anomaly" && column !== "changepoint");
  const faulty = (await load(file)).filter(({ fields }) => fields.get("anomaly") === 1).map(({ time }) => time);
  const fault: Trial["fault"] = faulty.length > 0 ? [faulty[0], faulty[faulty.length - 1]] : undefined;
  return { readings, settled: readings[400].time, fault };
}

/** A row is 3 minutes, and the fault begins after row 160. Run 0 has none. */
export function plant(file: string): Trial {
  const lines = gunzipSync(readFileSync(join(FOLDER, file)))
    .toString()
    .trim()
    .split("\n");
  const readings = lines.map((line, row) => ({
    source: "plant",
    time: Date.UTC(2025, 0, 6) + row * 180_000,
    fields: new Map(
      line
        .trim()
        .split(/\s+/)
        .map((cell, column) => [`x${column + 1}`, Number(cell)]),
    ),
  }));
  const start = readings[160].time;
  return { readings, settled: readings[0].time, fault: file.includes("d00") ? undefined : [start, start + 5 * HOUR] };
}

async function daily(file: string): Promise<Trial> {
  const readings = await load(file);
  const start = Date.UTC(2014, 3, 11);
  const fault: Trial["fault"] = file.includes("small_noise") ? undefined : [start, start + DAY];
  return { readings, settled: readings[0].time + 4 * DAY, fault };
}

function score(name: string, trials: Trial[]): string[] {
  const delays: number[] = [];
  let [faults, during, before, without] = [0, 0, 0, 0];
  for (const { readings, settled, fault } of trials) {
    const { pages } = run(readings);
    if (!fault) {
      without += between(pages, settled).length;
      continue;
    }
    const [first] = between(pages, ...fault);
    if (first) delays.push((timeOf(first) - fault[0]) / 60_000);
    faults += 1;
    during += between(pages, fault[0]).length;
    before += between(pages, settled, fault[0]).length;
  }
  const found = `${delays.length} of ${faults}`;
  return [name, found, median(delays).toFixed(1), (during / faults).toFixed(1), `${before}`, `${without}`];
}

export async function printLabelled(): Promise<void> {
  printTable(
    [
      "recording",
      "paged in time",
      "median minutes",
      "pages a fault",
      "pages before the faults",
      "in the run with none",
    ],
    [
      score("pump", await Promise.all(filesIn("pump", /\.csv$/).map(pump))),
      score("plant", filesIn("plant", /_te\.dat\.gz$/).map(plant)),
      score("daily", await Promise.all(filesIn("daily", /\.csv$/).map(daily))),
    ],
  );
}
