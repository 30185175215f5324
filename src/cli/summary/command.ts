import type { Command } from "commander";
import { gatewayExamples, withRecordingOptions } from "../options.js";

export function addSummary(program: Command): void {
  const command = program
    .command("summary")
    .description("tell each day in a few lines: of the stored readings, or of a recording")
    .argument("[file]", "a recording, as for replay; without one, the gateway's own readings")
    .option("-c, --config <file>", "the configuration file")
    .option("--since <when>", "from so long ago, such as 7d, or from a date (default for stored readings: 1d)")
    .option("--until <when>", "up to so long ago, or up to a date");
  withRecordingOptions(command)
    .option("--json", "print one digest a line")
    .addHelpText("after", gatewayExamples("summary --since 7d", "summary logger.csv --timezone Europe/Rome"))
    .action(async (file, flags) => (await import("./summary.js")).summary(file, flags));
}
