import type { Command } from "commander";
import { configOption } from "../options.js";

export function addCheck(program: Command): void {
  program
    .command("check")
    .description("validate a configuration and say what would run")
    .addOption(configOption())
    .action(async (options) => (await import("./check.js")).check(options));
}
