/** Real cheap sensors beside their analyser, with four days planted in which the air, or the cheap sensor alone, is high. */
import { createDetector, type Event } from "../../src/library.js";
import { printTable } from "../papers/table.js";
import { between, DAY, HOUR, load, median, timeOf } from "./run.js";

const PAIRS = [
  ["PT08.S1(CO)", "CO(GT)"],
  ["PT08.S2(NMHC)", "C6H6(GT)"],
  ["PT08.S5(O3)", "NOx(GT)"],
];
const MISSING = -200;
/** In hours: the time before a spell, its length, and the distance between trials. */
const [LEAD, SPELL, STRIDE] = [42 * 24, 4 * 24, 5 * 24];

type Column = (number | null)[];

/** Its last days are raised by 0.8 of the range that holds nine tenths of the earlier readings. */
function raised(column: Column): Column {
  const sorted = column.slice(0, LEAD).filter((value) => value !== null);
  const [low, high] = [0.05, 0.95].map((share) => sorted.sort((a, b) => a - b)[Math.floor(share * sorted.length)]);
  return column.map((value, hour) => (value === null || hour < LEAD ? value : value + 0.8 * (high - low)));
}

function pagesOf(cheap: Column, expensive: Column, start: number): Event[] {
  const detector = createDetector({
    timezone: "UTC",
    watches: { air: { type: "change", cheap: "cheap", expensive: "expensive" } },
  });
  const events = cheap.flatMap((value, hour) => {
    const time = start + hour * HOUR;
    const told = detector.push({ cheap: value }, time);
    return detector.wanted().length > 0 ? [...told, ...detector.push({ expensive: expensive[hour] }, time)] : told;
  });
  return events.filter(({ page, type }) => page && type === "change");
}

const hasGaps = (column: Column): boolean =>
  column.filter((value) => value === null).length > column.length / 10 ||
  column.slice(LEAD).filter((value) => value === null).length > SPELL / 16;

export async function printPair(): Promise<void> {
  const readings = await load("air/AirQualityUCI.csv");
  const rows = PAIRS.map((names) => {
    const columns = names.map((name) =>
      readings.map(({ fields }) => fields.get(name)).map((x) => (typeof x === "number" && x !== MISSING ? x : null)),
    );
    const delays: number[] = [];
    let [blamed, misled, others] = [0, 0, 0];
    for (let first = 0; first + LEAD + SPELL <= readings.length; first += STRIDE) {
      const [cheap, expensive] = columns.map((column) => column.slice(first, first + LEAD + SPELL));
      if (hasGaps(cheap) || hasGaps(expensive)) continue;
      const [start, onset] = [readings[first].time, readings[first + LEAD].time];
      const [air, fault] = [raised(expensive), expensive].map((column) => pagesOf(raised(cheap), column, start));
      const found = between(air, onset).find(({ kind }) => kind !== "drift");
      delays.push(found ? (timeOf(found) - onset) / HOUR : Number.POSITIVE_INFINITY);
      blamed += Number(between(fault, onset, onset + 2 * DAY).some(({ kind }) => kind === "drift"));
      misled += Number(between(fault, onset).some(({ kind }) => kind !== "drift"));
      others += between(air, onset - 28 * DAY, onset).length;
    }
    const trials = delays.length;
    const counts = [trials, delays.filter((hours) => hours <= 36).length, `${median(delays)} h`, blamed, misled];
    return [names.join(", "), ...counts.map(String), (others / trials / 4).toFixed(2)];
  });
  printTable(
    ["pair", "spells", "air: paged in 36 h", "median", "sensor: drift in 48 h", "taken for air", "other pages a week"],
    rows,
  );
}
