import { type Command, Option } from "commander";
import { gatewayExamples, withRecordingOptions } from "../options.js";

export function addCompare(program: Command): void {
  const command = program
    .command("compare")
    .description("say how two periods differ: stored ones, or in recordings")
    .argument("<first>", "a recording; or a period, such as 2026-01, 2026-03-09, 14d..7d or 2026-03-01..2026-03-08")
    .argument("<second>", "another")
    .option("-c, --config <file>", "the configuration file")
    .option("--in <file>", "take the periods from this recording, and not from the stored readings")
    .option("--within <duration>", "how soon one alarm must come after another, to follow it", "30m")
    .option("--zones <channel>", "also find the zones of frames and maps that respond alike to this channel")
    .addOption(new Option("--regions <method>", "how regions are scanned").choices(["plain", "qsnap"]));
  withRecordingOptions(command)
    .option("--report <file.html>", "also write the answers and plots as one self-contained web page")
    .option("--json", "print one JSON answer a line")
    .addHelpText(
      "after",
      gatewayExamples("compare 14d..7d 7d..", "compare 2026-01 2026-07 --in river.csv", "compare before.csv after.csv"),
    )
    .action(async (first, second, flags) => (await import("./compare.js")).runCompare([first, second], flags));
}
