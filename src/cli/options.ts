/** The options that several commands declare. It loads with every command, so it imports little. */
import { type Command, Option } from "commander";
import { EVENT_TYPES } from "../model/event.js";

export const configOption = (): Option =>
  new Option("-c, --config <file>", "the configuration file").env("SENTINODE_CONFIG").makeOptionMandatory();

const commandLines = (lines: string[]): string => lines.map((line) => `  sentinode ${line}`).join("\n");

export const examples = (...lines: string[]): string => `\nExamples:\n${commandLines(lines)}`;

/** For a command that needs the gateway's configuration. */
export const gatewayExamples = (...lines: string[]): string =>
  `\nExamples, after \`export SENTINODE_CONFIG=/etc/sentinode/config.yaml\`:\n${commandLines(lines)}`;

export function withFilters(command: Command): Command {
  return command
    .option("--since <when>", "from so long ago, such as 2h, or from a time, such as 2026-03-09T10:00Z")
    .option("--until <when>", "up to so long ago, or up to a time")
    .option("--watch <name>", "only the events of this watch")
    .option("--pages", "only the events that page")
    .addOption(new Option("--type <type>", "only events of this type").choices(EVENT_TYPES));
}

export function withBrokerOptions(command: Command): Command {
  return withLoginOptions(
    command.option("-c, --config <file>", "take the broker and its login from this file's mqtt section"),
  );
}

export function withLoginOptions(command: Command): Command {
  return command
    .option("--url <url>", "the broker, such as mqtts://broker.example:8883")
    .option("--username <name>", "the login name")
    .option("--password-file <file>", "a file that holds the password")
    .option("--password-env <name>", "an environment variable that holds the password")
    .option("--ca-file <file>", "the PEM certificates to trust")
    .option("--cert-file <file>", "a PEM client certificate")
    .option("--key-file <file>", "the PEM private key of that certificate");
}

export const list = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean),
];

export function withRecordingOptions(command: Command): Command {
  return command
    .option("--sheet <name>", "the sheet of a workbook (default: the first that holds a table)")
    .option("--exclude <names>", "columns to leave out, between commas", list)
    .option("--missing <codes>", "values that mean no reading, such as -9999", list)
    .option("--timezone <zone>", "the zone of times that name none, such as Europe/Rome (default: UTC)")
    .option("--time-column <names>", "the column that holds the time, or its parts between commas")
    .option("--device-column <names>", "the columns that say which device a row is from, or none", list)
    .option("--interval <duration>", "the time between rows, in a file without times (default: 1s)")
    .addOption(new Option("--date-order <order>", "for dates such as 03/04/25").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "for numbers such as 1,234").choices(["point", "comma"]))
    .option("--encoding <name>", "for text that is neither Unicode nor Windows-1252, such as shift_jis");
}

export function withSigningOptions(command: Command): Command {
  return withBrokerOptions(command)
    .option("--sign <file>", "the private key from `config keygen`")
    .addOption(
      new Option("--unsigned", "send no signature, to gateways that have remote.trustBroker").conflicts("sign"),
    )
    .option("--timeout <duration>", "how long to wait for the results", "30s")
    .option("--json", "print one JSON result a line");
}
