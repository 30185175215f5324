import type { Command } from "commander";

export function addInit(program: Command): void {
  program
    .command("init")
    .description("listen to a serial port and write a configuration for what it sends")
    .argument("[port]", "the port; by default the only USB serial port")
    .option("-c, --config <file>", "the file to write", "sentinode.yaml")
    .option("--baud <speed>", "the port's speed; by default the usual ones are tried")
    .option("--wait <duration>", "how long to listen at each speed", "6s")
    .addHelpText("after", "\nExamples:\n  sentinode init\n  sentinode init /dev/ttyUSB0 --baud 9600 --wait 2m")
    .action(async (port, flags) => (await import("./init.js")).init(port, flags));
}
