import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { descendants, fullName } from "../../packaging/commands.js";
import { bashCompletion } from "../../packaging/completion.js";
import { manualPage } from "../../packaging/manual.js";
import { createProgram } from "../../src/cli/program.js";
import { lacks } from "../support/needs.js";

/** The real program, with a command that neither generator has heard of. */
function program() {
  const made = createProgram();
  made.command("later").description(".dot, 'quote', back\\slash and 5 °C").option("--plan <file>", "a plan");
  return made;
}

describe.skipIf(lacks("groff", "groff-base"))("the manual page", () => {
  const render = () =>
    spawnSync("groff", ["-man", "-Tutf8", "-ww", "-rLL=300n", "-P-cbou"], {
      input: manualPage(program(), new Date(0)),
      encoding: "utf8",
    });

  it("has every command with its flags, and sets without a warning", () => {
    const { stdout, stderr } = render();
    expect(stderr).toBe("");
    const sections = stdout.split(/^ {3}(?=sentinode )/m);
    const commands = descendants(program());
    expect(commands.map(fullName)).toEqual(expect.arrayContaining(["sentinode run", "sentinode config push"]));
    for (const command of commands) {
      const section = sections.find((text) => text.startsWith(`${fullName(command)} ${command.usage()}`));
      for (const { flags } of command.options) expect(section, fullName(command)).toContain(flags);
    }
  });

  it("keeps examples, defaults and signs as they are typed", () => {
    const { stdout } = render();
    expect(stdout).toContain("sentinode init mqtt://localhost --topic 'zigbee2mqtt/+'");
    expect(stdout).toContain('(default: "sentinode.yaml")');
    expect(stdout).toContain(".dot, 'quote', back\\slash and 5 °C.");
  });
});

describe.skipIf(lacks("bash"))("completion", () => {
  /** What is offered for the last word. `PATHS` stands for bash's own completion of files. */
  function offered(line) {
    const script = `${bashCompletion(program())}
      compopt() { echo PATHS; }
      COMP_WORDS=(sentinode "$@") COMP_CWORD=$#
      $(complete -p sentinode | cut -d' ' -f3); echo "\${COMPREPLY[@]}"`;
    const { stdout, stderr } = spawnSync("bash", ["-c", script, "bash", ...line.split(" ")], { encoding: "utf8" });
    return `${stdout}${stderr}`.trim();
  }

  it.each([
    ["e", "events export"],
    ["lat", "later"],
    ["--v", "--version"],
    ["config ", "keygen push rollback"],
    ["config push --s", "--sign"],
    ["events --pages --fo", "--follow"],
    ["export --json ", "readings events"],
    ["export events --ch", "--channel"],
    ["replay --date-order ", "dmy mdy ymd"],
    ["replay --decimal = c", "comma"],
    ["replay --decimal =", "point comma"],
    ["replay ", "PATHS"],
    ["run -c ", "PATHS"],
    ["later --plan ", "PATHS"],
    ["events --since ", ""],
  ])("answers `sentinode %s` with `%s`", (line, words) => {
    expect(offered(line)).toBe(words);
  });
});
