import { loadConfig } from "../../config/load.js";
import { InputError } from "../../model/errors.js";
import { INCIDENTS_UNKNOWN, printIncidents } from "../incident-table.js";
import { type LogFlags, withLog } from "../log-flags.js";
import { print, warn } from "../terminal.js";
import { standingIn } from "../waiting-actions.js";

export async function incidents(flags: LogFlags): Promise<void> {
  const { dataDir } = loadConfig(flags.config);
  const { open, isRunning } = await withLog(dataDir, async (reader) => ({
    open: standingIn(reader, dataDir).incidents,
    isRunning: reader.isRunning(),
  }));
  if (!open) throw new InputError(INCIDENTS_UNKNOWN);
  if (!isRunning) warn("The agent is stopped. This is how things stood when it last ran.");
  if (flags.json) for (const incident of open) await print(JSON.stringify(incident));
  else await printIncidents(open, isRunning);
}
