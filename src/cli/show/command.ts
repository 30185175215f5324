import type { Command } from "commander";
import { GATEWAY_ARGUMENT, isAsked, withDiagnosisOptions } from "../diagnosis/options.js";
import { gatewayExamples } from "../options.js";

export function addShow(program: Command): void {
  withDiagnosisOptions(program.command("show"))
    .description("plot one event, with its explanation")
    .argument("<id>", "the event's id, its number alone, or `last`")
    .argument(...GATEWAY_ARGUMENT)
    .option("--json", "print the event, its explanation and the plot's points as one JSON object")
    .addHelpText(
      "after",
      gatewayExamples(
        "show pump-7:k3f9:1042",
        "show 1042",
        "show last",
        "show last pump-7 --url mqtt://broker.example",
      ),
    )
    .action(async (id, gateway, options, command) =>
      isAsked(gateway, command)
        ? (await import("../diagnosis/remote.js")).show(id, gateway, options)
        : (await import("./show.js")).show(id, options),
    );
}
