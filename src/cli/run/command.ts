import { setFlagsFromString } from "node:v8";
import type { Command } from "commander";
import { configOption } from "../options.js";

export function addRun(program: Command): void {
  program
    .command("run")
    .description("run the agent; SIGHUP reloads the configuration")
    .addOption(configOption())
    .action(async (options) => {
      // V8 would grow its young generation to 32 MB. Its greatest size is fixed at start-up, but its growth is not.
      setFlagsFromString("--semi-space-growth-factor=1");
      // It would also let garbage in the old generation grow by some 30 MB before collecting it.
      setFlagsFromString("--optimize-for-size");
      // So small a generation is swept sooner than helper threads can be woken.
      setFlagsFromString("--no-parallel-scavenge");
      // The optimising compiler keeps the memory that its largest job took, and inlining makes its jobs large.
      setFlagsFromString("--max-inlined-bytecode-size=200 --max-inlined-bytecode-size-cumulative=400");
      await (await import("./run.js")).run(options);
    });
}
