import type { Command } from "commander";

export function addPorts(program: Command): void {
  program
    .command("ports")
    .description("list the serial ports, GPIO chips and kernel sensors of this machine")
    .option("--json", "print one JSON object")
    .action(async (flags) => (await import("./ports.js")).printPorts(flags));
}
