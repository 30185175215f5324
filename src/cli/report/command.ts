import type { Command } from "commander";
import { configOption, gatewayExamples, list } from "../options.js";

export function addReport(program: Command): void {
  program
    .command("report")
    .description("write a month's record for an inspector or a customer, as one page that prints well")
    .argument("[period]", "such as 2026-11, 2026-11-09, 2026-10..2027-01 or 7d.. (default: the last whole month)")
    .addOption(configOption())
    .option("--out <file.html>", "where to write it (default: GATEWAY-PERIOD.html, unless --json is given)")
    .option("--channel <names>", "only these channels, between commas; * stands for any text", list)
    .option("--title <text>", "its heading, such as the name of the site (default: the gateway's name)")
    .option("--timezone <zone>", "the zone of its days (default: the configuration's, or this machine's)")
    .option("--gap <duration>", "a longer pause between readings is a gap (default: by each channel's pace)")
    .option("--json", "print the record as JSON")
    .addHelpText(
      "after",
      gatewayExamples("report", "report 2026-11 --out november.html", "report 7d.. --channel 'room*' --json"),
    )
    .action(async (period, flags) => (await import("./report.js")).report(period, flags));
}
