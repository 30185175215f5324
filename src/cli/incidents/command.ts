import type { Command } from "commander";
import { configOption, gatewayExamples } from "../options.js";

export function addIncidents(program: Command): void {
  program
    .command("incidents")
    .description("list the incidents that have paged and are not over, the gravest first")
    .addOption(configOption())
    .option("--json", "print one JSON incident a line")
    .addHelpText("after", gatewayExamples("incidents", "incidents --json"))
    .action(async (options) => (await import("./incidents.js")).incidents(options));
}
