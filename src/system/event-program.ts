/** A user's program that takes an event on its standard input, with no shell. */
import { spawn } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { MINUTE } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import type { Event } from "../model/event.js";

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Throws `InputError`. */
export function checkProgram(program: string): void {
  const places = program.includes("/")
    ? [program]
    : (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, program));
  if (!places.some(isProgram))
    throw new InputError(
      `--exec ${program} is no program that can be run; there is no shell, so put any arguments in a script`,
    );
}

/** Resolves with what went wrong, if anything did. The program's output goes to stderr, and leaves the events' own clean. */
export function handTo(program: string, event: Event): Promise<string | undefined> {
  return new Promise((resolve) => {
    const child = spawn(program, [], { stdio: ["pipe", 2, 2], timeout: MINUTE, killSignal: "SIGKILL" });
    child.on("error", (error) => resolve(error.message));
    child.on("exit", (code, signal) => resolve(code === 0 ? undefined : `it ended with ${signal ?? `status ${code}`}`));
    // A program need not read its input.
    child.stdin?.on("error", () => {}).end(`${JSON.stringify(event)}\n`);
  });
}
