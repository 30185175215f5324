import { spawn } from "node:child_process";
import { formatDuration } from "../model/duration.js";

const MAX_OUTPUT_BYTES = 256 * 1024;

export interface Outcome {
  stdout: string;
  /** Why it did not succeed, as a phrase that follows the program's name. */
  failure?: string;
  timedOut?: boolean;
}

/** Runs a program without a shell. At the time-out it is killed with its children, and not waited for. */
export function runProgram(
  [program, ...args]: readonly string[],
  timeoutMs: number,
  signal: AbortSignal,
): Promise<Outcome> {
  if (signal.aborted) return Promise.resolve({ stdout: "", failure: "was stopped" });
  return new Promise((resolve) => {
    const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], detached: true });
    let [stdout, stderr] = ["", ""];
    const finish = (failure?: string, timedOut?: boolean): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
      resolve({ stdout, failure, timedOut });
    };
    const kill = (failure: string, timedOut?: boolean): void => {
      try {
        if (child.pid) process.kill(-child.pid, "SIGKILL");
      } catch {
        // It ended just now.
      }
      for (const stream of [child.stdout, child.stderr]) stream?.destroy();
      child.unref();
      finish(failure, timedOut);
    };
    const abort = (): void => kill("was stopped");
    const timer = setTimeout(() => kill(`did not finish within ${formatDuration(timeoutMs)}`, true), timeoutMs);
    signal.addEventListener("abort", abort);
    child.on("error", ({ code }: NodeJS.ErrnoException) =>
      finish(code === "ENOENT" ? "was not found" : `cannot be run (${code})`),
    );
    child.stdout?.setEncoding("utf8").on("data", (text: string) => {
      stdout += text;
      if (stdout.length > MAX_OUTPUT_BYTES) kill("printed more than 256 kB");
    });
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      stderr = (stderr + text).slice(-1000);
    });
    child.on("close", (code, killedBy) => {
      const said = stderr.trim().split("\n").at(-1)?.slice(0, 200);
      finish(code === 0 ? undefined : `ended with ${killedBy ?? `status ${code}`}${said ? ` (${said})` : ""}`);
    });
  });
}
