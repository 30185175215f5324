import { loadConfig } from "../../config/load.js";
import { type EventDetail, weightsOf } from "../../display/event-detail.js";
import { type Fact, factsOf } from "../../display/facts.js";
import type { Event } from "../../model/event.js";
import { eventIdIn, type LogFlags, withLog } from "../log-flags.js";
import { type Cell, printCells, printTable, SEVERITY_COLOURS } from "../table.js";
import { formatTime, print } from "../terminal.js";
import { pictureLines } from "./picture.js";
import { TerminalPlot } from "./plot.js";
import { detailIn } from "./report.js";

const MOST_WEIGHTS = 12;
const BAR_WIDTH = 20;

function weightRows(event: Event): Cell[][] {
  const weights = weightsOf(event).slice(0, MOST_WEIGHTS);
  return weights.map(([channel, weight], index) => [
    [index === 0 ? "weights" : "", "dim"],
    channel,
    `${weight < 0 ? "" : "+"}${weight.toFixed(2)}`,
    ["█".repeat(Math.round(Math.abs(weight) * BAR_WIDTH)), weight < 0 ? "magenta" : "cyan"],
  ]);
}

const factRows = (facts: Fact[]): Cell[][] => facts.map(([label, text]) => [[label, "dim"], text]);

async function section(rows: Cell[][]): Promise<void> {
  if (rows.length > 0) await print("");
  await printTable(rows);
}

export async function tell(detail: EventDetail): Promise<void> {
  const { event, explanation } = detail;
  const facts = factsOf(detail, formatTime);
  await printCells([[event.severity.toUpperCase(), SEVERITY_COLOURS[event.severity]], "  ", [event.summary, "bold"]]);
  const width = Math.min(120, process.stdout.columns || 80);
  const plot = new TerminalPlot(detail, width).lines();
  if (detail.picture) plot.unshift(...pictureLines(detail.picture, explanation?.outline ?? [], width), []);
  if (plot.length === 0 && event.channels.length > 0) plot.push(["No readings are stored from that time."]);
  for (const line of plot.length > 0 ? [[], ...plot] : []) await printCells(line);
  await section(factRows(facts.event));
  await section(weightRows(event));
  if (!explanation) return;
  await section(
    factRows([
      ["verdict", explanation.verdict ?? explanation.kind],
      ["explanation", explanation.summary],
      ...facts.explanation,
    ]),
  );
}

export async function show(id: string, flags: LogFlags): Promise<void> {
  const detail = await withLog(loadConfig(flags.config).dataDir, (reader) => detailIn(reader, eventIdIn(id)));
  await printDetail(detail, flags);
}

export async function printDetail(detail: EventDetail, flags: { json?: boolean }): Promise<void> {
  if (!flags.json) return tell(detail);
  const { event, explanation, outcome, traces, picture } = detail;
  const [from, to] = [detail.from, detail.to].map((time) => new Date(time).toISOString());
  const channels = traces.map(({ channel, unit, expensive, states, points }) => {
    return {
      name: channel,
      unit,
      expensive,
      points: states ? points.map(([time, state]) => [time, states[state]]) : points,
    };
  });
  await print(JSON.stringify({ v: 1, event, explanation, outcome, from, to, channels, picture }));
}
