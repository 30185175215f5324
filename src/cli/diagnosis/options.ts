/** The flags with which a command of the log asks a gateway over MQTT. It loads with every command. */
import type { Command } from "commander";
import { configOption, withLoginOptions } from "../options.js";

export const GATEWAY_ARGUMENT = ["[gateway]", "a gateway to ask over MQTT, in place of the local log"] as const;

export function withDiagnosisOptions(command: Command): Command {
  return withLoginOptions(command.addOption(configOption().makeOptionMandatory(false)))
    .option("--sign <file>", "the private key, for a gateway that has remote.signedRequests")
    .option("--timeout <duration>", "how long to wait for a gateway", "30s")
    .hook("preAction", () => {
      // The login of this machine's own broker is not for the one that --url names.
      if (command.opts().url && command.getOptionValueSource("config") === "env")
        command.setOptionValue("config", undefined);
    });
}

/** Ends the command if it has neither a gateway to ask nor a log to read. */
export function isAsked(gateway: string | undefined, command: Command): boolean {
  const { url, sign, config } = command.opts();
  if (gateway !== undefined || url || sign) return true;
  if (!config) command.error("error: give the gateway's file with --config, or its name and the broker's --url");
  return false;
}
