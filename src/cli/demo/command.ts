import type { Command } from "commander";

export function addDemo(program: Command): void {
  program
    .command("demo")
    .description("run a simulated fridge and pump station through the real agent and an embedded broker")
    .option("--keep-running", "go on after the tour until Ctrl-C, as it does on a terminal")
    .action(async (options) => (await import("./demo.js")).demo(options));
}
