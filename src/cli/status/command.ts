import type { Command } from "commander";
import { configOption, gatewayExamples } from "../options.js";

export function addStatus(program: Command): void {
  program
    .command("status")
    .description("show how the agent stands, whether it runs or not")
    .addOption(configOption())
    .option("--json", "print one JSON object")
    .addHelpText("after", gatewayExamples("status", "status --json"))
    .action(async (options) => (await import("./status.js")).status(options));
}
