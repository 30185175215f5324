/** Completion for bash, from the program's own commands, flags and choices. */
import type { Command, Option } from "commander";
import { descendants, fullName } from "./commands.js";

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const spellings = ({ short, long }: Option): string[] => [short, long].filter((flag) => flag !== undefined);
const isPath = (name: string): boolean => /file|folder|dir|port\b/.test(name);

/** One arm of a `case`: what may follow, and whether a path may. */
function arm(patterns: string[], words: readonly string[], paths: boolean): string {
  return `    ${patterns.map(quoted).join(" | ")}) words=${quoted(words.join(" "))}${paths ? " paths=yes" : ""} ;;`;
}

function flagValues(command: Command): string[] {
  return command.options
    .filter(({ required }) => required)
    .map((option) =>
      arm(
        spellings(option).map((flag) => `${fullName(command)} ${flag}`),
        option.argChoices ?? [],
        isPath(/<.*>/.exec(option.flags)?.[0] ?? ""),
      ),
    );
}

function flags(command: Command): string {
  const names = command.createHelp().visibleOptions(command).flatMap(spellings);
  return arm([`${fullName(command)} -`], names, false);
}

function operands(command: Command): string {
  const children = descendants(command).filter(({ parent }) => parent === command);
  const choices = command.registeredArguments.flatMap(({ argChoices }) => argChoices ?? []);
  const paths = command.registeredArguments.some((one) => isPath(one.name()));
  return arm([fullName(command)], [...children.map((child) => child.name()), ...choices], paths);
}

export function bashCompletion(program: Command): string {
  const name = program.name();
  const all = [program, ...descendants(program)];
  return `# Completion for ${name}(1). Generated from its commands.
_${name}() {
  local command=${name} current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD - 1]} word words='' paths=''
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case "$command $word" in
      ${descendants(program).map(fullName).map(quoted).join(" | ")}) command+=" $word" ;;
    esac
  done
  # bash splits --flag=value into three words.
  if [[ $current == = ]]; then current=''; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD - 2]}; fi
  case "$command $previous" in
${all.flatMap(flagValues).join("\n")}
    *) [[ $current != -* ]] || command+=' -' ;;&
    *) case $command in
${all.flatMap((command) => [flags(command), operands(command)]).join("\n")}
    esac ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  [[ -z $paths ]] || compopt -o default 2>/dev/null
  return 0
}
complete -F _${name} ${name}
`;
}
