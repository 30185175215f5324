import type { Command } from "commander";
import { configOption, gatewayExamples, withRecordingOptions } from "../options.js";

export function addLearn(program: Command): void {
  const command = program
    .command("learn")
    .description("teach the agent what is usual from a logger's file, so that it need not wait for weeks")
    .argument("<file>", "a recording of the same channels, as for replay")
    .addOption(configOption());
  withRecordingOptions(command)
    .addHelpText("after", gatewayExamples("learn logger.csv --timezone Europe/Rome"))
    .action(async (file, flags) => (await import("./learn.js")).learn(file, flags));
}
