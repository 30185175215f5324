import type { Command } from "commander";

/** The commands below this one, at any depth, in the order of `--help`. */
export const descendants = (command: Command): Command[] =>
  command
    .createHelp()
    .visibleCommands(command)
    .filter((child) => command.commands.includes(child))
    .flatMap((child) => [child, ...descendants(child)]);

/** Such as `sentinode config push`. */
export const fullName = (command: Command): string =>
  command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
