import { Argument, type Command } from "commander";
import { configOption, gatewayExamples, withFilters } from "../options.js";

export function addExport(program: Command): void {
  withFilters(
    program
      .command("export")
      .description("write stored readings or events as CSV or JSON lines")
      .addOption(configOption()),
  )
    .addArgument(new Argument("[what]", "what to write").choices(["readings", "events"]).default("readings"))
    .option("--channel <name>", "only this channel's readings; may be repeated", (name, names: string[] = []) => [
      ...names,
      name,
    ])
    .option("--json", "write JSON lines in place of CSV")
    .addHelpText(
      "after",
      gatewayExamples(
        "export --since 7d > week.csv",
        "export events > events.csv",
        "export --channel flow | sentinode replay -",
      ),
    )
    .action(async (what, options) => (await import("./export.js")).exportLog(what, options));
}
