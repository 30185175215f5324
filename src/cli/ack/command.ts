import type { Command } from "commander";
import { gatewayExamples, withSigningOptions } from "../options.js";

export function addAck(program: Command): void {
  const command = program
    .command("ack")
    .description("take an incident on, so that it sends no more reminders")
    .argument("<id>", "the id of any of its events, that event's number alone, or `last` for the last page")
    .option("--note <text>", "what you are doing about it")
    .option("--as <name>", "who you are, for the record (default: your login name)")
    .option("--accept", "take its change as the new usual, which resolves it");
  withSigningOptions(command)
    .addHelpText(
      "after",
      gatewayExamples(
        "ack 1042 --note 'on my way'",
        "ack last --accept --note 'new set point'",
        "ack pump-7:k3f9:1042 --sign sentinode.key   # over MQTT",
      ),
    )
    .action(async (id, flags) => (await import("./ack.js")).ack(id, flags));
}
