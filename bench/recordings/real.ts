/** Recordings with faults that we did not plant: which of them page in time, and what else pages. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Event } from "../../src/model/event.js";
import type { Reading } from "../../src/model/reading.js";
import { isChosen, printTable } from "../papers/table.js";
import { DAY, FOLDER, filesIn, HOUR, replayed, timeOf } from "./run.js";

const SETTLING = 14 * DAY;
const SHORT_SETTLING = 2 * DAY;
/** A page stands for every alarm that joins its incident this soon. */
const JOINING = 2 * HOUR;
const BATCH_GAP = 36 * HOUR;
const SHORTEST_STOP = 4 * DAY;
const STOP_GAP = 2 * DAY;

interface Label {
  start: number;
  end: number;
  what: string;
  /** A page must name a channel that begins so. */
  channel?: string;
}

/** A page from `opens` to `due` finds it. One from then until `closes` is late, but is not counted as another page. */
interface Fault extends Label {
  opens: number;
  due: number;
  closes: number;
}

const dateOf = (time: number): string => new Date(time).toISOString().slice(0, 16).replace("T", " ");

function labelsIn(folder: string): Label[] {
  const [, ...lines] = readFileSync(join(FOLDER, folder, "faults.csv"), "utf8")
    .trim()
    .split(/\r?\n/);
  return lines.map((line) => {
    const [from, to, channel, what] = line.split(",");
    return { start: Date.parse(from), end: Date.parse(to), channel, what };
  });
}

/** Labels in groups, each of which is joined by the next label for as long as `joins` says so. */
function grouped(labels: Label[], joins: (gapMs: number) => boolean): Label[][] {
  const firsts = labels.flatMap((label, at) => (at > 0 && joins(label.start - labels[at - 1].end) ? [] : [at]));
  return firsts.map((first, at) => labels.slice(first, firsts[at + 1]));
}

/** A room warms for hours before it passes its limit, and is already cooling in its alarm's last hour. */
const warmings = (): Fault[] =>
  labelsIn("cold-store").map((label) => ({
    ...label,
    opens: label.start - DAY,
    due: label.end - HOUR,
    closes: label.end,
  }));

/** Like events come in batches. A batch is one fault, which its first or second event must page. */
function batches(): Fault[] {
  const events = labelsIn("waterworks").map((label) => ({ ...label, end: label.end + HOUR }));
  return grouped(events, (gap) => gap <= BATCH_GAP).map((batch) => {
    const [{ start }, { end }] = [batch[0], batch[batch.length - 1]];
    const what = batch.length > 1 ? `a batch of ${batch.length} events` : "one event";
    return { start, end, what, opens: start, due: (batch[1] ?? batch[0]).end, closes: end };
  });
}

/** The meters have no labels. One that repeats a reading for four days has stopped, and has two days to page. */
function stops(readings: Reading[]): Fault[] {
  const levels: (Label & { value: unknown })[] = [];
  for (const { time, fields } of readings) {
    const [value, last] = [fields.get("water"), levels.at(-1)];
    if (last && last.value === value) last.end = time;
    else levels.push({ start: time, end: time, value, what: `the meter stays at ${value}` });
  }
  const long = levels.filter(({ start, end }) => end - start >= SHORTEST_STOP && start >= readings[0].time + SETTLING);
  return grouped(long, (gap) => gap < STOP_GAP).map((stop) => {
    const [{ start, what }, { end }] = [stop[0], stop[stop.length - 1]];
    return { start, end, what, opens: start - DAY, due: start + 2 * DAY, closes: end };
  });
}

/** Tanks take a day to recover from an attack. */
const attacks = (): Fault[] =>
  labelsIn("network").map((label) => ({ ...label, opens: label.start, due: label.end, closes: label.end + DAY }));

/** A fault that lasts to the end of the recording, and must page with `noticeMs` to spare. */
const lasting =
  (since: string, what: string, noticeMs: number = 0) =>
  (readings: Reading[]): Fault[] => {
    const [start, end] = [Date.parse(since), readings[readings.length - 1].time];
    return [{ start, end, what, opens: start, due: end - noticeMs, closes: Number.POSITIVE_INFINITY }];
  };

const SETS: Record<string, (readings: Reading[]) => Fault[]> = {
  "cold-store": warmings,
  waterworks: batches,
  meters: stops,
  network: attacks,
  fridge: lasting("2020-03-09T00:07Z", "the fridge runs for longer"),
  bearings: lasting("2004-02-15T00:00Z", "a bearing wears out", DAY),
  life: () => [],
};

function score(readings: Reading[], events: Event[], faults: Fault[]) {
  // A gap in a recording is not a fault of the equipment.
  const alarms = events.filter(({ severity, kind }) => severity !== "info" && kind !== "silent");
  const pages = alarms.filter(({ page }) => page);
  const names = (page: Event, channel: string): boolean =>
    alarms
      .filter((alarm) => alarm.incident === page.incident && timeOf(alarm) <= timeOf(page) + JOINING)
      .some(({ channels }) => channels.some((name) => name.startsWith(channel)));
  const isIn = (page: Event, from: number, to: number): boolean => from <= timeOf(page) && timeOf(page) <= to;
  const [first, last] = [readings[0].time, readings[readings.length - 1].time];
  const settled = first + (last - first > 2 * SETTLING ? SETTLING : SHORT_SETTLING);
  return {
    missed: faults.filter(
      ({ opens, due, channel = "" }) => !pages.some((page) => isIn(page, opens, due) && names(page, channel)),
    ),
    others: pages.filter(
      (page) => timeOf(page) > settled && !faults.some(({ opens, closes }) => isIn(page, opens, closes)),
    ),
    weeks: (last - settled) / (7 * DAY),
  };
}

/** Prints each miss and each other page, then the table. `--only=meters,fridge` runs those sets alone. */
export async function printReal(): Promise<void> {
  const blank = (name: string) => ({ name, faults: 0, missed: 0, others: 0, weeks: 0 });
  const [all, tallies] = [blank("all"), [] as ReturnType<typeof blank>[]];
  for (const [folder, faultsOf] of Object.entries(SETS).filter(([name]) => isChosen(name))) {
    if (!existsSync(join(FOLDER, folder))) {
      console.log(`skipped: ${join(FOLDER, folder)} is missing`);
      continue;
    }
    const set = blank(folder);
    tallies.push(set);
    for (const file of filesIn(folder, /\.csv\.gz$/)) {
      const { readings, events } = await replayed(file);
      const faults = faultsOf(readings);
      const { missed, others, weeks } = score(readings, events, faults);
      for (const { start, end, what } of missed)
        console.log(`missed: ${file}, ${dateOf(start)} to ${dateOf(end)}: ${what}`);
      for (const page of others) console.log(`other page: ${file}, ${dateOf(timeOf(page))}: ${page.summary}`);
      for (const tally of [set, all]) {
        tally.faults += faults.length;
        tally.missed += missed.length;
        tally.others += others.length;
        tally.weeks += weeks;
      }
    }
  }
  printTable(
    ["recordings", "found", "missed", "other pages", "weeks", "a week"],
    [...tallies, all].map(({ name, faults, missed, others, weeks }) => [
      name,
      `${faults - missed} of ${faults}`,
      `${missed}`,
      `${others}`,
      weeks.toFixed(1),
      weeks > 0 ? (others / weeks).toFixed(2) : "",
    ]),
  );
}
