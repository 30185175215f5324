/**
 * Has a question answered by a process of its own. A query cannot be interrupted, and on a full card one can take
 * seconds; a process can be given a low priority and a bound on its memory, and can be killed.
 */
import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { constants, setPriority } from "node:os";
import { formatDuration, SECOND } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { MAX_ANSWER_BYTES, type Question } from "./messages.js";
import type { PrivatePath } from "./private-paths.js";

const DEADLINE_MS = 20 * SECOND;
const NODE_FLAGS = ["--max-old-space-size=64", "--max-semi-space-size=1"];

/** What the process reads on its standard input. */
export interface Lookup {
  question: Question;
  gateway: string;
  dataDir: string;
  maxBytes: number;
  paths: PrivatePath[];
}

/** Resolves with the answer's JSON. Its errors name no path. */
export function lookUp(lookup: Lookup, signal: AbortSignal, deadlineMs: number = DEADLINE_MS): Promise<Buffer> {
  const program = createRequire(import.meta.url).resolve("#lookup");
  const bounds = { timeout: deadlineMs, maxBuffer: MAX_ANSWER_BYTES, killSignal: "SIGKILL", signal } as const;
  return new Promise((resolve, reject) => {
    // It needs none of the passwords in the agent's environment.
    const options = { ...bounds, encoding: "buffer", env: {} } as const;
    const child = execFile(process.execPath, [...NODE_FLAGS, program], options, (error, json) => {
      if (!error) resolve(json);
      else if (error.code === "ERR_CHILD_PROCESS_STDIO_MAXBUFFER")
        reject(new InputError("the answer is too large to send"));
      else if (error.killed)
        reject(new InputError(`the answer took more than ${formatDuration(deadlineMs)}; ask for less`));
      else reject(new InputError(`the log could not be read (${error.signal ?? error.code})`));
    });
    child.stdin?.on("error", () => {}).end(JSON.stringify(lookup));
    try {
      if (child.pid) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
    } catch {
      // It has ended already, or the agent's own priority is lower still.
    }
  });
}
