import { CommanderError } from "commander";
import { InputError, messageOf } from "../model/errors.js";
import { printable } from "../model/text.js";
import { createProgram } from "./program.js";

// A reader such as `head` may stop listening. The agent, for its part, must outlive its log.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.stderr.write(`the output cannot be written: ${error.message}\n`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});
process.stderr.on("error", () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    process.stderr.write(`${messageOf(error).split("\n").map(printable).join("\n")}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
