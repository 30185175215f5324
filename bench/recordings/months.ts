/** Months of rivers and meters: how often they page as they are, and whether a fault that is planted in them pages. */
import { Random } from "../../src/math/random.js";
import type { Reading } from "../../src/model/reading.js";
import { printTable } from "../papers/table.js";
import { between, DAY, HOUR, type Learned, load, median, run, timeOf } from "./run.js";

const SETTLING = 14 * DAY;
const IN_TIME = 48 * HOUR;

interface Fault {
  name: string;
  channel: string;
  /** What the sensor reads instead, `hours` after the fault began at the value `first`. */
  reads(value: number, at: { hours: number; first: number; random: Random }): number;
}

interface Site {
  file: string;
  keeps(column: string): boolean;
  faults: Fault[];
  /** Each fault is planted on each of these days of the recording, in a run of its own. */
  days: number[];
}

const RIVER_FAULTS: Fault[] = [
  { name: "conductivity reads 100 µS/cm high", channel: "cond_cor", reads: (value) => value + 100 },
  { name: "the level reads 20 cm high", channel: "stage_cor", reads: (value) => value + 20 },
  { name: "pH drifts by 0.5 a day", channel: "ph_cor", reads: (value, { hours }) => value - (0.5 * hours) / 24 },
  {
    name: "a fouled oxygen probe moves a tenth as far",
    channel: "do_cor",
    reads: (value, { first }) => first + (value - first) / 10,
  },
  {
    name: "a thermometer gains noise of 0.5 °C",
    channel: "temp_cor",
    reads: (value, { random }) => value + 0.5 * random.normal(),
  },
];

const river = (station: string): Site => ({
  file: `river/${station}.csv.gz`,
  keeps: (column) => column.endsWith("_cor"),
  faults: RIVER_FAULTS,
  days: [40, 130, 220],
});

const meter = (name: string, fault: Fault): Site => ({
  file: `house/${name}.csv.gz`,
  keeps: (column) => column === fault.channel,
  faults: [fault],
  days: [18, 25, 32],
});

const SITES = [
  river("main-street"),
  river("water-lab"),
  meter("water", { name: "water leaks at 1 L/min", channel: "counter", reads: (sum, { hours }) => sum + 60 * hours }),
  meter("gas", { name: "gas leaks at 5 L/min", channel: "counter", reads: (sum, { hours }) => sum + 300 * hours }),
  meter("electricity", { name: "a load of 200 W stays on", channel: "P", reads: (watts) => watts + 200 }),
];

export async function printPages(): Promise<void> {
  const rows: string[][] = [];
  for (const { file, keeps } of SITES) {
    const readings = await load(file, keeps);
    const from = readings[0].time + SETTLING;
    const weeks = (readings[readings.length - 1].time - from) / (7 * DAY);
    const pages = between(run(readings).pages, from).length;
    rows.push([file, `${readings[0].fields.size}`, weeks.toFixed(1), `${pages}`, (pages / weeks).toFixed(2)]);
  }
  printTable(["recording", "channels", "weeks", "pages", "a week"], rows);
}

/** The readings with a fault in them that began at `start`. */
function plant(readings: Reading[], { channel, reads }: Fault, start: number): Reading[] {
  const random = new Random(1);
  let first: number | undefined;
  return readings.map((reading) => {
    const value = reading.fields.get(channel);
    if (typeof value !== "number") return reading;
    first ??= value;
    const faulty = reads(value, { hours: (reading.time - start) / HOUR, first, random });
    return { ...reading, fields: new Map(reading.fields).set(channel, faulty) };
  });
}

/** A fault is found by a page that names its channel, and that the recording does not give without it. */
export async function printPlanted(): Promise<void> {
  const delays = new Map<string, (number | undefined)[]>();
  for (const { file, keeps, faults, days } of SITES) {
    const readings = await load(file, keeps);
    const span = (from: number, to: number): Reading[] => readings.filter(({ time }) => time >= from && time < to);
    let learned: Learned | undefined;
    let reached = readings[0].time;
    for (const day of days) {
      const start = readings[0].time + day * DAY;
      learned = run(span(reached, start), learned).learned;
      reached = start;
      const clean = span(start, start + IN_TIME);
      const anyway = new Set(run(clean, learned).pages.map(timeOf));
      for (const fault of faults) {
        const page = run(plant(clean, fault, start), learned).pages.find(
          (one) => one.channels.includes(fault.channel) && !anyway.has(timeOf(one)),
        );
        if (!page) console.log(`missed: ${fault.name}, on day ${day} of ${file}`);
        delays.set(fault.name, [...(delays.get(fault.name) ?? []), page && (timeOf(page) - start) / HOUR]);
      }
    }
  }
  delays.set("all", [...delays.values()].flat());
  const rows = [...delays].map(([name, all]) => {
    const found = all.filter((hours) => hours !== undefined);
    return [name, `${found.length} of ${all.length}`, median(found)?.toFixed(1) ?? ""];
  });
  printTable(["fault", "paged within 48 h", "median hours"], rows);
}
