import { type Command, Option } from "commander";
import { configOption, gatewayExamples, list, withSigningOptions } from "../options.js";

const withGateways = (command: Command): Command =>
  withSigningOptions(command)
    .option("--gateway <names>", "over MQTT: the gateways, between commas", list)
    .option("--all", "over MQTT: every gateway that the broker knows");

export function addSilence(program: Command): void {
  const command = program
    .command("silence")
    .description("hold back the pages of some channels, devices or watches for a time")
    .argument("<patterns...>", "their names; * stands for any text")
    .requiredOption("--for <duration>", "how long, such as 2h; 31d at most")
    .option("--note <text>", "what it is for")
    .option("--as <name>", "who you are, for the record (default: your login name)")
    .addOption(
      new Option("--by <what>", "what the patterns name (default: any)").choices(["channel", "device", "watch"]),
    );
  withGateways(command)
    .addHelpText(
      "after",
      gatewayExamples(
        "silence room2 --for 2h --note 'defrosting by hand'",
        "silence 'room*' --for 30m",
        "silence room2 --for 2h --gateway store-3 --sign sentinode.key   # over MQTT",
      ),
    )
    .action(async (patterns, flags) => (await import("./silence.js")).silence(patterns, flags));
}

export function addUnsilence(program: Command): void {
  const command = program
    .command("unsilence")
    .description("end a silence now, so that what still stands pages")
    .argument("<id>", "its id or its pattern, as `silences` lists them")
    .option("--note <text>", "why");
  withGateways(command)
    .addHelpText("after", gatewayExamples("unsilence 5f3a09c1", "unsilence room2"))
    .action(async (id, flags) => (await import("./silence.js")).unsilence(id, flags));
}

export function addSilences(program: Command): void {
  program
    .command("silences")
    .description("list the silences in force, what they hold back, and the weekly ones")
    .addOption(configOption())
    .option("--json", "print one JSON silence a line, of those in force")
    .addHelpText("after", gatewayExamples("silences"))
    .action(async (flags) => (await import("./list.js")).listSilences(flags));
}
