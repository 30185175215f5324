/** A rollback on the gateway itself, whether its agent runs or not. */
import { setTimeout as sleep } from "node:timers/promises";
import { inForce } from "../../agent/remote/applied.js";
import { forgetRequests, isRequested, readCurrent, request, rollbackOf } from "../../agent/remote/rollback.js";
import { loadConfig } from "../../config/load.js";
import { InputError } from "../../model/errors.js";
import { isLocked } from "../../store/lock.js";
import { fileProblem } from "../../system/file-problem.js";
import { type PushOptions, timeoutOf } from "../signed-push.js";
import { print, warn } from "../terminal.js";

const POLL_MS = 100;

export async function rollBackHere(file: string, undo: number | undefined, flags: PushOptions): Promise<void> {
  const deadline = performance.now() + timeoutOf(flags);
  const local = loadConfig(file);
  const { dataDir, gateway } = local;
  const before = readCurrent(dataDir, warn);
  const { applied } = inForce(local, before.applied, warn);
  const { saved, undone, lines } = rollbackOf(local, { ...before, applied }, undo);
  try {
    request(dataDir, undone);
  } catch (error) {
    throw new InputError(`${dataDir}: ${fileProblem(error)}`);
  }
  while (isRequested(dataDir, undone) && isLocked(dataDir)) {
    if (performance.now() > deadline) {
      forgetRequests(dataDir, undone);
      throw new Error("the agent has not taken the rollback, so it is withdrawn; see the agent's log");
    }
    await sleep(POLL_MS);
  }
  const reasons = isRequested(dataDir, undone) ? [...lines, "the agent is stopped, and will start that way"] : lines;
  const outcome = { gateway, result: "applied", undone, configVersion: saved.applied?.version ?? 0, reasons };
  await print(flags.json ? JSON.stringify(outcome) : `${gateway}: ${reasons.join("; ")}`);
}
