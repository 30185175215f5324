/** Every event of every recording, held to the rules of `truth.ts`. One that breaks them makes the exit status 1. */
import { readdirSync } from "node:fs";
import { isChosen, printTable } from "../papers/table.js";
import { plant } from "./labelled.js";
import { FOLDER, filesIn, replayed, run } from "./run.js";
import { describeUntruth, untruths } from "./truth.js";

/** Not the lists of faults, the licences, or the plant's `d00`, which is stored a channel a line. */
const RECORDING = /^(?!faults\.csv|d00\.dat|licen[cs]e).*\.(?:csv|dat|txt)(?:\.gz)?$/i;

async function replayedAny(file: string): ReturnType<typeof replayed> {
  if (!file.startsWith("plant/")) return replayed(file);
  const { readings } = plant(file);
  return { readings, events: run(readings).events };
}

export async function printSentences(): Promise<void> {
  const rows: string[][] = [];
  const folders = readdirSync(FOLDER, { withFileTypes: true }).filter((entry) => !entry.isFile());
  for (const folder of folders.map(({ name }) => name).filter(isChosen)) {
    let [told, untrue] = [0, 0];
    for (const file of filesIn(folder, RECORDING)) {
      const { readings, events } = await replayedAny(file);
      const found = untruths(readings, events);
      for (const one of found) console.log(`untrue: ${file}, ${describeUntruth(one)}`);
      told += events.length;
      untrue += new Set(found.map(({ event }) => event)).size;
    }
    if (untrue > 0) process.exitCode = 1;
    rows.push([folder, `${told}`, `${untrue}`]);
  }
  printTable(["recordings", "events", "untrue"], rows);
}
