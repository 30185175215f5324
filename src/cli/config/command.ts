import type { Command } from "commander";
import { examples, withSigningOptions } from "../options.js";

const ROLLBACK_EXAMPLES = examples(
  "config rollback --config /etc/sentinode/config.yaml",
  "config rollback --all --undo 1773050400000 --sign fleet.key --url mqtts://broker.example",
);

export function addConfig(program: Command): void {
  const config = program.command("config").description("update gateways remotely, and undo an update");

  config
    .command("keygen")
    .description("make a key pair for signing updates: NAME.key stays with you, NAME.pub goes on the gateways")
    .argument("[name]", "the files' path, without the ending", "sentinode")
    .action(async (name) => (await import("./keygen.js")).keygen(name));

  withSigningOptions(config.command("push"))
    .description("send an update to gateways and wait for their results")
    .argument("<file>", "YAML with whole sections, such as watches or channels, or with single entries under patch")
    .argument("[gateways...]", "the gateways to update")
    .option("--all", "update every gateway that has a status on the broker")
    .option("--force", "apply it even if it leaves a working watch with no channel")
    .option("--config-version <number>", "the update's version; by default the time in milliseconds")
    .action(async (file, gateways, options) => (await import("./push.js")).push(file, gateways, options));

  withSigningOptions(config.command("rollback"))
    .description("undo the update in force; each rollback goes one update further back")
    .argument("[gateways...]", "the gateways, over MQTT; without any, the one on this machine that --config describes")
    .option("--all", "every gateway that has a status on the broker")
    .option("--undo <version>", "only where this update is in force, so that a repeat does no harm")
    .option("--config-version <number>", "the message's own version; by default the time in milliseconds")
    .addHelpText("after", ROLLBACK_EXAMPLES)
    .action(async (gateways, options) => (await import("./rollback.js")).rollback(gateways, options));
}
