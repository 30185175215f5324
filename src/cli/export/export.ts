import { loadConfig } from "../../config/load.js";
import { InputError } from "../../model/errors.js";
import { type Event, isPage } from "../../model/event.js";
import { printable } from "../../model/text.js";
import type { StoreReader } from "../../store/reader.js";
import { filterOf, type LogFlags, periodOf, suggestName, withLog } from "../log-flags.js";
import { warn, write } from "../terminal.js";

interface ExportFlags extends LogFlags {
  channel?: string[];
}

type Field = number | string | undefined;

const EVENT_COLUMNS: Record<string, (event: Event) => Field> = {
  detectedAt: (event) => event.detectedAt,
  onsetAt: (event) => event.onsetAt,
  id: (event) => event.id,
  incident: (event) => event.incident,
  severity: (event) => event.severity,
  type: (event) => event.type,
  kind: (event) => event.kind,
  watch: (event) => event.watch,
  channels: (event) => event.channels.join(", "),
  before: (event) => event.before?.mean,
  after: (event) => event.after?.mean,
  value: (event) => event.value,
  about: (event) => event.about,
  summary: (event) => event.summary,
  page: (event) => (isPage(event) ? "true" : undefined),
  resolved: (event) => (event.resolved ? "true" : undefined),
  reason: (event) => event.reason,
};

/** An apostrophe keeps a spreadsheet from running text as a formula. `replay` takes it off again. */
function cellOf(field: Field): string {
  if (typeof field !== "string") return String(field ?? "");
  const text = printable(field).replace(/^(?='*[=+\-@\t\r])/, "'");
  return /[",;|]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const csvLine = (fields: Field[]): string => fields.map(cellOf).join(",");
const jsonLine = (value: object): string => printable(JSON.stringify(value));

function* readingLines(reader: StoreReader, flags: ExportFlags): Generator<string[]> {
  for (const readings of reader.scan().readings(periodOf(flags), flags.channel)) {
    yield readings.map(({ time, channel, value, unit }) => {
      const row = { time: new Date(time).toISOString(), channel, value, unit };
      return flags.json ? jsonLine(row) : csvLine(Object.values(row));
    });
  }
}

function* eventLines(reader: StoreReader, flags: ExportFlags): Generator<string[]> {
  for (const event of reader.events(filterOf(flags))) {
    yield [flags.json ? jsonLine(event) : csvLine(Object.values(EVENT_COLUMNS).map((pick) => pick(event)))];
  }
}

function checkFlags(reader: StoreReader, ofEvents: boolean, flags: ExportFlags): void {
  periodOf(flags);
  if (ofEvents && flags.channel) throw new InputError("--channel picks readings; pick events with --watch or --type");
  if (!ofEvents && (flags.watch ?? flags.type ?? flags.pages) !== undefined) {
    throw new InputError(
      "--watch, --type and --pages pick events; use `export events`, or pick readings with --channel",
    );
  }
  const known = reader.channels().map(({ name }) => name);
  const unknown = flags.channel?.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new InputError(`no stored channel is called ${unknown}; ${suggestName(unknown, known)}`);
}

export function exportLog(what: "readings" | "events", flags: ExportFlags): Promise<void> {
  const ofEvents = what === "events";
  return withLog(loadConfig(flags.config).dataDir, async (reader) => {
    checkFlags(reader, ofEvents, flags);
    if (!flags.json) await write(`${ofEvents ? Object.keys(EVENT_COLUMNS).join(",") : "time,channel,value,unit"}\n`);
    let count = 0;
    for (const lines of (ofEvents ? eventLines : readingLines)(reader, flags)) {
      count += lines.length;
      if (lines.length > 0) await write(`${lines.join("\n")}\n`);
    }
    if (count === 0) warn(`No stored ${what} match.`);
  });
}
