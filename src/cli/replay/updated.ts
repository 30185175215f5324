/** A gateway's configuration as it would be after some updates. */
import { inForce } from "../../agent/remote/applied.js";
import { blindedBy } from "../../agent/remote/blinding.js";
import { outcomeOf } from "../../agent/remote/outcome.js";
import { readCurrent } from "../../agent/remote/rollback.js";
import { loadConfig } from "../../config/load.js";
import type { Config } from "../../config/schema.js";
import { InputError } from "../../model/errors.js";
import { readUpdate } from "../config/update-file.js";
import { warn } from "../terminal.js";

/** On the gateway itself, they follow the update that is in force. */
export function updatedConfig(file: string | undefined, updates: readonly string[]): Config {
  if (file === undefined) throw new InputError("--update needs the gateway's file too; give it with --config");
  const local = loadConfig(file);
  let now = inForce(local, readCurrent(local.dataDir, warn).applied, warn);
  if (now.applied) warn(`note: starting from update ${now.applied.version}, which is in force here.`);
  for (const update of updates) {
    const change = readUpdate(update);
    try {
      const next = outcomeOf(change, 0, local, now.applied);
      for (const line of blindedBy(now.config, next.config, []))
        warn(`note: a gateway would refuse ${update} without --force: ${line}`);
      for (const line of next.notes) warn(`note: ${update}: ${line}`);
      now = next;
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message.replace(/^/gm, () => `${update}: `)) : error;
    }
  }
  return now.config;
}
