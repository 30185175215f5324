/** The options that several commands declare. It loads with every command, so it imports little. */
import { type Command, Option } from "commander";
import { EVENT_TYPES } from "../model/event.js";

export const configOption = (): Option =>
  new Option("-c, --config <file>", "the configuration file").env("SENTINODE_CONFIG").makeOptionMandatory();

export function examples(...lines: string[]): string {
  const commands = lines.map((line) => `  sentinode ${line}`).join("\n");
  return `\nExamples, after \`export SENTINODE_CONFIG=/etc/sentinode/config.yaml\`:\n${commands}`;
}

export function withFilters(command: Command): Command {
  return command
    .addOption(configOption())
    .option("--since <when>", "from so long ago, such as 2h, or from a time, such as 2026-03-09T10:00Z")
    .option("--until <when>", "up to so long ago, or up to a time")
    .option("--watch <name>", "only the events of this watch")
    .addOption(new Option("--type <type>", "only events of this type").choices(EVENT_TYPES));
}

export function withBrokerOptions(command: Command): Command {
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
