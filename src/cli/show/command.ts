import type { Command } from "commander";
import { configOption, gatewayExamples } from "../options.js";

export function addShow(program: Command): void {
  program
    .command("show")
    .description("plot one event, with its explanation")
    .argument("<id>", "the event's id, its number alone, or `last`")
    .addOption(configOption())
    .option("--json", "print the event, its explanation and the plot's points as one JSON object")
    .addHelpText("after", gatewayExamples("show pump-7:k3f9:1042", "show 1042", "show last"))
    .action(async (id, options) => (await import("./show.js")).show(id, options));
}
