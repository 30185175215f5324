import { inForce } from "../../agent/remote/applied.js";
import { readCurrent } from "../../agent/remote/rollback.js";
import { loadConfig } from "../../config/load.js";
import { describeWeekly } from "../../display/silences.js";
import { printSilences } from "../incident-table.js";
import { type LogFlags, withLog } from "../log-flags.js";
import { heading, printTable } from "../table.js";
import { print, warn } from "../terminal.js";
import { standingIn } from "../waiting-actions.js";

export async function listSilences(flags: LogFlags): Promise<void> {
  const local = loadConfig(flags.config);
  const { silences } = await withLog(local.dataDir, async (reader) => standingIn(reader, local.dataDir));
  if (flags.json) {
    for (const silence of silences) await print(JSON.stringify(silence));
    return;
  }
  await (silences.length > 0 ? printSilences(silences) : print("No silence is in force."));
  const weekly = Object.entries(inForce(local, readCurrent(local.dataDir, warn).applied, warn).config.silences ?? {});
  if (weekly.length === 0) return;
  await print("");
  await printTable([heading("WEEKLY", "WHAT AND WHEN"), ...weekly.map(([name, one]) => [name, describeWeekly(one)])]);
}
