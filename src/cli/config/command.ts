import { type Command, Option } from "commander";
import { withBrokerOptions } from "../options.js";

export function addConfig(program: Command): void {
  const config = program.command("config").description("configure gateways remotely");

  config
    .command("keygen")
    .description("make a key pair for signing updates: NAME.key stays with you, NAME.pub goes on the gateways")
    .argument("[name]", "the files' path, without the ending", "sentinode")
    .action(async (name) => (await import("./keygen.js")).keygen(name));

  withBrokerOptions(config.command("push"))
    .description("send an update to gateways and wait for their results")
    .argument("<file>", "YAML with any of watches, channels, sensitivity and sources.NAME.interval")
    .argument("[gateways...]", "the gateways to update")
    .option("--all", "update every gateway that has a status on the broker")
    .option("--sign <file>", "the private key from `config keygen`")
    .addOption(
      new Option("--unsigned", "send no signature, to gateways that have remote.trustBroker").conflicts("sign"),
    )
    .option("--config-version <number>", "the update's version; by default the time in milliseconds")
    .option("--timeout <duration>", "how long to wait for the results", "30s")
    .option("--json", "print one JSON result a line")
    .action(async (file, gateways, options) => (await import("./push.js")).push(file, gateways, options));
}
