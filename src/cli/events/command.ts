import { type Command, InvalidArgumentError } from "commander";
import { GATEWAY_ARGUMENT, isAsked, withDiagnosisOptions } from "../diagnosis/options.js";
import { gatewayExamples, withFilters } from "../options.js";

function count(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Use a whole number, such as 20.");
}

export function addEvents(program: Command): void {
  withFilters(withDiagnosisOptions(program.command("events")))
    .description("list the stored events, oldest first")
    .argument(...GATEWAY_ARGUMENT)
    .option("-n, --last <count>", "only the newest so many", count)
    .option("-f, --follow", "show the last 10, and then new ones until Ctrl-C")
    .option("--json", "print one JSON event a line")
    .addHelpText(
      "after",
      gatewayExamples(
        "events --pages --since 7d",
        "events --watch flow --type change",
        "events --follow --json",
        "events pump-7 --last 20 --url mqtt://broker.example",
      ),
    )
    .action(async (gateway, options, command) =>
      isAsked(gateway, command)
        ? (await import("../diagnosis/remote.js")).events(gateway, options)
        : (await import("./events.js")).events(options),
    );
}
