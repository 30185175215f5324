import type { Command } from "commander";
import { configOption } from "../options.js";

export function addGraph(program: Command): void {
  program
    .command("graph")
    .description("learn from an array watch's alarms which of its sensors tend to alarm together")
    .argument("<watch>", "the name of the array watch")
    .addOption(configOption().makeOptionMandatory(false))
    .option("--events <file>", "read the events from the output of `replay --json`, in place of the store")
    .option("--json", "print one JSON object")
    .action(async (watch, options) => (await import("./graph.js")).graph(watch, options));
}
