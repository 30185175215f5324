import { type Command, Option } from "commander";

function withBrokerOptions(command: Command): Command {
  return command
    .option("-c, --config <file>", "take the broker and its login from this file's mqtt section")
    .option("--url <url>", "the broker, such as mqtts://broker.example:8883")
    .option("--username <name>", "the login name")
    .option("--password-file <file>", "a file that holds the password")
    .option("--password-env <name>", "an environment variable that holds the password")
    .option("--ca-file <file>", "the PEM certificates to trust")
    .option("--cert-file <file>", "a PEM client certificate")
    .option("--key-file <file>", "the PEM private key of that certificate");
}

export function addFleetCommands(program: Command): void {
  withBrokerOptions(program.command("tail"))
    .description("follow the events of gateways, without duplicates, and report gaps")
    .argument("[gateways...]", "the gateways to follow; by default all")
    .option("--json", "print one JSON event a line")
    .action(async (gateways, options) => (await import("../actions/tail.js")).tail(gateways, options));

  const config = program.command("config").description("configure gateways remotely");

  config
    .command("keygen")
    .description("make a key pair for signing updates: NAME.key stays with you, NAME.pub goes on the gateways")
    .argument("[name]", "the files' path, without the ending", "sentinode")
    .action(async (name) => (await import("../actions/keygen.js")).keygen(name));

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
    .action(async (file, gateways, options) => (await import("../actions/push.js")).push(file, gateways, options));
}
