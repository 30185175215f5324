import { loadConfig } from "../../config/load.js";
import { InputError } from "../../model/errors.js";
import { INCIDENTS_UNKNOWN, printIncidents } from "../incident-table.js";
import { type LogFlags, withLog } from "../log-flags.js";
import { print, warn } from "../terminal.js";
import { type IncidentsReport, incidentsIn } from "./report.js";

export async function incidents(flags: LogFlags): Promise<void> {
  const { dataDir } = loadConfig(flags.config);
  await printOpen(await withLog(dataDir, async (reader) => incidentsIn(reader, dataDir)), flags);
}

export async function printOpen({ open, isRunning }: IncidentsReport, flags: { json?: boolean }): Promise<void> {
  if (!open) throw new InputError(INCIDENTS_UNKNOWN);
  if (!isRunning) warn("The agent is stopped. This is how things stood when it last ran.");
  if (flags.json) for (const incident of open) await print(JSON.stringify(incident));
  else await printIncidents(open, isRunning);
}
