import type { Command } from "commander";
import { configOption } from "../options.js";

export function addCheck(program: Command): void {
  program
    .command("check")
    .description("validate a configuration and say what would run")
    .addOption(configOption())
    .option("--merged", "print the settings in force instead, with the files that it extends and any update merged")
    .action(async (options) => (await import("./check.js")).check(options));
}
