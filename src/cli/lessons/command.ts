import type { Command } from "commander";
import { configOption, gatewayExamples, withSigningOptions } from "../options.js";

export function addLessons(program: Command): void {
  const lessons = program
    .command("lessons")
    .description("list what verdicts have taught, and carry it to other gateways");

  lessons
    .command("list", { isDefault: true })
    .description("list the lessons, and how common each named fault is here")
    .addOption(configOption())
    .option("--json", "print the lessons as JSON lines, as `export` does")
    .addHelpText("after", gatewayExamples("lessons"))
    .action(async (flags) => (await import("./lessons.js")).list(flags));

  lessons
    .command("export")
    .description("print the lessons as JSON lines; such files can be joined")
    .addOption(configOption())
    .action(async (flags) => (await import("./lessons.js")).list({ ...flags, json: true }));

  lessons
    .command("import")
    .description("add the lessons in a file to this gateway's own")
    .argument("<file>", "from `lessons export` or `replay --save-lessons`")
    .addOption(configOption())
    .action(async (file, flags) => (await import("./lessons.js")).importLessons(file, flags));

  withSigningOptions(lessons.command("push"))
    .description("send lessons to gateways, in place of those that were pushed before")
    .argument("<file>", "from `lessons export` or `replay --save-lessons`")
    .argument("[gateways...]", "the gateways to teach")
    .option("--all", "teach every gateway that has a status on the broker")
    .action(async (file, gateways, flags) => (await import("./push.js")).push(file, gateways, flags));
}
