import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError, messageOf } from "../model/errors.js";
import { printable } from "../model/text.js";
import { addAgentCommands } from "./commands/agent.js";
import { addFleetCommands } from "./commands/fleet.js";
import { addGraphCommand } from "./commands/graph.js";
import { addInspectCommands } from "./commands/inspect.js";
import { addReplayCommand } from "./commands/replay.js";
import { addSetupCommands } from "./commands/setup.js";

const program = new Command("sentinode").description(manifest.description).version(manifest.version).exitOverride();
for (const add of [
  addAgentCommands,
  addReplayCommand,
  addInspectCommands,
  addGraphCommand,
  addSetupCommands,
  addFleetCommands,
])
  add(program);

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
