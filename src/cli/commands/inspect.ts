import { Argument, type Command, InvalidArgumentError, Option } from "commander";
import { EVENT_TYPES } from "../../model/event.js";
import { configOption } from "./agent.js";

function examples(...lines: string[]): string {
  const commands = lines.map((line) => `  sentinode ${line}`).join("\n");
  return `\nExamples, after \`export SENTINODE_CONFIG=/etc/sentinode/config.yaml\`:\n${commands}`;
}

function count(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Use a whole number, such as 20.");
}

function withFilters(command: Command): Command {
  return command
    .addOption(configOption())
    .option("--since <when>", "from so long ago, such as 2h, or from a time, such as 2026-03-09T10:00Z")
    .option("--until <when>", "up to so long ago, or up to a time")
    .option("--watch <name>", "only the events of this watch")
    .addOption(new Option("--type <type>", "only events of this type").choices(EVENT_TYPES));
}

export function addInspectCommands(program: Command): void {
  program
    .command("status")
    .description("show how the agent stands, whether it runs or not")
    .addOption(configOption())
    .option("--json", "print one JSON object")
    .addHelpText("after", examples("status", "status --json"))
    .action(async (options) => (await import("../actions/status.js")).status(options));

  withFilters(program.command("events").description("list the stored events, oldest first"))
    .option("-n, --last <count>", "only the newest so many", count)
    .option("-f, --follow", "show the last 10, and then new ones until Ctrl-C")
    .option("--json", "print one JSON event a line")
    .addHelpText("after", examples("events --since 2h", "events --watch flow --type change", "events --follow --json"))
    .action(async (options) => (await import("../actions/events.js")).events(options));

  program
    .command("show")
    .description("plot one event, with its explanation")
    .argument("<id>", "the event's id, its number alone, or `last`")
    .addOption(configOption())
    .option("--json", "print the event, its explanation and the plot's points as one JSON object")
    .addHelpText("after", examples("show pump-7:k3f9:1042", "show 1042", "show last"))
    .action(async (id, options) => (await import("../actions/show.js")).show(id, options));

  withFilters(program.command("export").description("write stored readings or events as CSV or JSON lines"))
    .addArgument(new Argument("[what]", "what to write").choices(["readings", "events"]).default("readings"))
    .option("--channel <name>", "only this channel's readings; may be repeated", (name, names: string[] = []) => [
      ...names,
      name,
    ])
    .option("--json", "write JSON lines in place of CSV")
    .addHelpText(
      "after",
      examples(
        "export --since 7d > week.csv",
        "export events > events.csv",
        "export --channel flow | sentinode replay -",
      ),
    )
    .action(async (what, options) => (await import("../actions/export.js")).exportLog(what, options));
}
