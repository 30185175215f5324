import type { Command } from "commander";
import { configOption, examples } from "../options.js";

export function addStatus(program: Command): void {
  program
    .command("status")
    .description("show how the agent stands, whether it runs or not")
    .addOption(configOption())
    .option("--json", "print one JSON object")
    .addHelpText("after", examples("status", "status --json"))
    .action(async (options) => (await import("./status.js")).status(options));
}
