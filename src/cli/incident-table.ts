/** The open incidents and the silences, as `incidents` and `status` print them. */
import { patternsOf } from "../model/action.js";
import type { Severity } from "../model/event.js";
import type { OpenIncident, SilenceReport, StandingAlarm } from "../model/status.js";
import { listNames } from "../model/text.js";
import { type Cell, heading, printTable, SEVERITY_COLOURS } from "./table.js";
import { formatTime, print } from "./terminal.js";

export const INCIDENTS_UNKNOWN =
  "the open incidents are not known, as an earlier release wrote this database; start the agent, which takes them over";

function alarmCells({ severity, since, watch, summary, pagesAt }: StandingAlarm, isRunning: boolean): Cell[] {
  const condition = isRunning ? "if it still stands" : "if it still stands and the agent runs";
  const owed = pagesAt ? ` (pages at ${formatTime(pagesAt)}, ${condition})` : "";
  return [[severity, SEVERITY_COLOURS[severity as Severity]], formatTime(since), watch, `${summary}${owed}`];
}

/** A row for each standing alarm. The first of an incident's rows, its gravest alarm, also names it. */
export function printIncidents(open: readonly OpenIncident[], isRunning: boolean): Promise<void> {
  if (open.length === 0) return print("No incident is open.");
  const rows = open.flatMap(({ id, state, pages, alarms, acknowledged }) => [
    ...alarms.map((alarm, index): Cell[] => [
      ...(index === 0 ? [id, state, String(pages)] : ["", "", ""]),
      ...alarmCells(alarm, isRunning),
    ]),
    ...(acknowledged?.note ? [["", "", "", "", formatTime(acknowledged.at), "note", acknowledged.note]] : []),
  ]);
  return printTable([heading("INCIDENT", "STATE", "PAGES", "SEVERITY", "SINCE", "WATCH", "ALARM"), ...rows]);
}

/** A row for each silence, and one more for each further alarm that it holds back. */
export function printSilences(silences: readonly SilenceReport[]): Promise<void> {
  const rows = silences.flatMap((one) => [
    [one.id, listNames(patternsOf(one)), formatTime(one.until), one.note ?? "", one.holding[0] ?? "nothing"],
    ...one.holding.slice(1).map((summary) => ["", "", "", "", summary]),
  ]);
  return printTable([heading("SILENCE", "OF", "UNTIL", "NOTE", "HOLDS BACK"), ...rows]);
}
