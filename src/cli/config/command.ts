import type { Command } from "commander";
import { withSigningOptions } from "../options.js";

export function addConfig(program: Command): void {
  const config = program.command("config").description("configure gateways remotely");

  config
    .command("keygen")
    .description("make a key pair for signing updates: NAME.key stays with you, NAME.pub goes on the gateways")
    .argument("[name]", "the files' path, without the ending", "sentinode")
    .action(async (name) => (await import("./keygen.js")).keygen(name));

  withSigningOptions(config.command("push"))
    .description("send an update to gateways and wait for their results")
    .argument(
      "<file>",
      "YAML with any of watches, channels, ignore, defaults, sensitivity, triage, trends, unusual and sources.NAME.interval",
    )
    .argument("[gateways...]", "the gateways to update")
    .option("--all", "update every gateway that has a status on the broker")
    .option("--config-version <number>", "the update's version; by default the time in milliseconds")
    .action(async (file, gateways, options) => (await import("./push.js")).push(file, gateways, options));
}
