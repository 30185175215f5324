import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError, messageOf } from "../model/errors.js";
import { printable } from "../model/text.js";
import { addCheck } from "./check/command.js";
import { addConfig } from "./config/command.js";
import { addDemo } from "./demo/command.js";
import { addEvents } from "./events/command.js";
import { addExport } from "./export/command.js";
import { addGraph } from "./graph/command.js";
import { addInit } from "./init/command.js";
import { addLearn } from "./learn/command.js";
import { addPorts } from "./ports/command.js";
import { addReplay } from "./replay/command.js";
import { addRun } from "./run/command.js";
import { addShow } from "./show/command.js";
import { addStatus } from "./status/command.js";
import { addTail } from "./tail/command.js";

/** In the order of `--help`. Each declares its flags, and loads the rest of its folder only when it is run. */
const COMMANDS = [
  addDemo,
  addRun,
  addCheck,
  addReplay,
  addLearn,
  addStatus,
  addEvents,
  addShow,
  addExport,
  addGraph,
  addPorts,
  addInit,
  addTail,
  addConfig,
];

const program = new Command("sentinode").description(manifest.description).version(manifest.version).exitOverride();
for (const add of COMMANDS) add(program);

// A reader such as `head` may stop listening. The agent, for its part, must outlive its log.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.stderr.write(`the output cannot be written: ${error.message}\n`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});
process.stderr.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    process.stderr.write(`${messageOf(error).split("\n").map(printable).join("\n")}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
