import { Argument, type Command } from "commander";
import { gatewayExamples, withSigningOptions } from "../options.js";

export function addJudge(program: Command): void {
  const command = program
    .command("judge")
    .description("say whether an incident was real, so that its look-alikes are named or muted")
    .argument("<id>", "the id of any of its events, that event's number alone, or `last` for the last page")
    .addArgument(new Argument("<verdict>", "what it was").choices(["real", "false", "undo"]))
    .option("--name <text>", "what to call it");
  withSigningOptions(command)
    .addHelpText(
      "after",
      gatewayExamples(
        "judge 1042 false --name backwash",
        "judge last real --name 'blocked filter'",
        "judge 1042 undo",
        "judge pump-7:k3f9:1042 false --sign sentinode.key   # over MQTT",
      ),
    )
    .action(async (id, verdict, flags) => (await import("./judge.js")).runJudge(id, verdict, flags));
}
