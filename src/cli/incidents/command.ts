import type { Command } from "commander";
import { GATEWAY_ARGUMENT, isAsked, withDiagnosisOptions } from "../diagnosis/options.js";
import { gatewayExamples } from "../options.js";

export function addIncidents(program: Command): void {
  withDiagnosisOptions(program.command("incidents"))
    .description("list the incidents that have paged and are not over, the gravest first")
    .argument(...GATEWAY_ARGUMENT)
    .option("--json", "print one JSON incident a line")
    .addHelpText(
      "after",
      gatewayExamples("incidents", "incidents --json", "incidents pump-7 --url mqtt://broker.example"),
    )
    .action(async (gateway, options, command) =>
      isAsked(gateway, command)
        ? (await import("../diagnosis/remote.js")).incidents(gateway, options)
        : (await import("./incidents.js")).incidents(options),
    );
}
