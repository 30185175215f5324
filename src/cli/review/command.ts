import { type Command, Option } from "commander";
import { configOption, gatewayExamples } from "../options.js";

export function addReview(program: Command): void {
  program
    .command("review")
    .description("go through the few incidents whose verdict would teach the most, muted ones too")
    .addOption(configOption())
    .option("--count <number>", "how many to ask about", "5")
    .addOption(
      new Option("--by <ranking>", "how they are chosen").choices(["coverage", "likeness", "uncertainty", "margin"]),
    )
    .option("--json", "only list them, one event a line")
    .addHelpText("after", gatewayExamples("review", "review --count 10"))
    .action(async (flags) => (await import("./review.js")).review(flags));
}
