import type { Command } from "commander";
import { examples } from "../options.js";

export function addInit(program: Command): void {
  program
    .command("init")
    .description("listen to a serial port or a broker, and write a configuration for what it sends")
    .argument("[port]", "the port, or a broker's URL; by default the only USB serial port")
    .option("-c, --config <file>", "the file to write", "sentinode.yaml")
    .option("--baud <speed>", "the port's speed; by default the usual ones are tried")
    .option("--topic <filter>", "the broker's topic, with + and # as wildcards")
    .option("--username <name>", "the login name at the broker")
    .option("--password-file <file>", "a file that holds its password")
    .option("--ca-file <file>", "the PEM certificates to trust")
    .option(
      "--wait <duration>",
      "how long to listen: by default 6s at each speed, 32s if little comes, and 30s to a broker",
    )
    .addHelpText(
      "after",
      examples("init", "init /dev/ttyUSB0 --baud 9600 --wait 2m", "init mqtt://localhost --topic 'zigbee2mqtt/+'"),
    )
    .action(async (port, flags) => (await import("./init.js")).init(port, flags));
}
