import type { Command } from "commander";
import { configOption } from "./agent.js";

export function addInspectCommands(program: Command): void {
  program
    .command("status")
    .description("show how the agent stands, whether it runs or not")
    .addOption(configOption())
    .option("--json", "print one JSON object")
    .action(async (options) => (await import("../actions/status.js")).status(options));

  program
    .command("events")
    .description("list the stored events, oldest first")
    .addOption(configOption())
    .option("--json", "print one JSON event a line")
    .action(async (options) => (await import("../actions/events.js")).events(options));
}
