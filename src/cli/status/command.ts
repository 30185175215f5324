import type { Command } from "commander";
import { GATEWAY_ARGUMENT, isAsked, withDiagnosisOptions } from "../diagnosis/options.js";
import { gatewayExamples } from "../options.js";

export function addStatus(program: Command): void {
  withDiagnosisOptions(program.command("status"))
    .description("show how the agent stands, whether it runs or not")
    .argument(...GATEWAY_ARGUMENT)
    .option("--json", "print one JSON object")
    .addHelpText("after", gatewayExamples("status", "status --json", "status pump-7 --url mqtt://broker.example"))
    .action(async (gateway, options, command) =>
      isAsked(gateway, command)
        ? (await import("../diagnosis/remote.js")).status(gateway, options)
        : (await import("./status.js")).status(options),
    );
}
