/** The manual page, in roff, from the program's own help. */
import type { Command } from "commander";
import { descendants, fullName } from "./commands.js";

const FILES = [
  ["/etc/sentinode/config.yaml", "The service's configuration."],
  ["/etc/sentinode/environment", "Optional NAME=value lines for the service."],
  ["/etc/sentinode/notify.env", "The notifier's broker and receivers, as NAME=value lines."],
  ["/var/lib/sentinode", "The readings, the events and what the watches have learned."],
  ["/usr/share/doc/sentinode", "The whole manual, sample configurations and the licences."],
];
const EXIT_STATUS = [
  ["0", "Success."],
  ["1", "A failure while running."],
  ["2", "A wrong flag, configuration or input."],
];

const roff = (text: string): string =>
  text
    .replaceAll("\\", "\\e")
    .replaceAll("-", "\\-")
    .replaceAll("'", "\\(aq")
    .replaceAll("`", "\\(ga")
    .replace(/^\./gm, "\\&.")
    .replace(/[^\0-~]/gu, (sign) => `\\[u${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}]`);

const item = ([term, meaning]: string[]): string => `.TP\n\\fB${roff(term)}\\fR\n${roff(meaning)}`;

const sentence = (text: string): string => `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;

/** What `--help` prints below the options. */
function examplesOf(command: Command): string {
  let printed = "";
  command.configureOutput({ writeOut: (text) => (printed += text) }).outputHelp();
  return printed.slice(command.helpInformation().length).trim();
}

function section(command: Command): string[] {
  const help = command.createHelp();
  const options = help.visibleOptions(command).filter(({ long }) => long !== "--help");
  const examples = examplesOf(command);
  return [
    `.SS "${roff(`${fullName(command)} ${command.usage()}`)}"`,
    roff(sentence(command.description())),
    ...help.visibleArguments(command).map((one) => item([one.name(), help.argumentDescription(one)])),
    ...options.map((one) => item([one.flags, help.optionDescription(one)])),
    ...(examples ? [".PP", examples.split("\n").map(roff).join("\n.br\n")] : []),
  ];
}

export function manualPage(program: Command, date: Date): string {
  const name = program.name();
  const help = program.createHelp();
  const lines = [
    `.TH ${name.toUpperCase()} 1 ${date.toISOString().slice(0, 10)} "${name} ${program.version()}"`,
    ".nh\n.ad l",
    `.SH NAME\n${name} \\- read sensors, and report only what changes`,
    `.SH SYNOPSIS\n.B ${name}\n.I command\n[options]`,
    `.SH DESCRIPTION\n${roff(sentence(program.description()))}`,
    ".SH OPTIONS",
    ...help.visibleOptions(program).map((one) => item([one.flags, help.optionDescription(one)])),
    ".SH COMMANDS",
    ...descendants(program).flatMap(section),
    ".SH FILES",
    ...FILES.map(item),
    '.SH "EXIT STATUS"',
    ...EXIT_STATUS.map(item),
    '.SH "SEE ALSO"\n.BR systemctl (1),\n.BR journalctl (1)',
  ];
  return `${lines.join("\n")}\n`;
}
