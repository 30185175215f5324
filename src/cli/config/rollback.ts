import { InputError } from "../../model/errors.js";
import { configFile } from "../log-flags.js";
import type { PushOptions } from "../signed-push.js";

export async function rollback(names: string[], flags: PushOptions & { undo?: string }): Promise<void> {
  const undo = flags.undo === undefined ? undefined : Number(flags.undo);
  if (undo !== undefined && !(Number.isSafeInteger(undo) && undo > 0))
    throw new InputError("--undo must be the version of an update, as `config push` and `check` print it");
  if (names.length > 0 || flags.all || flags.sign || flags.unsigned || flags.url)
    return (await import("./send.js")).send("the rollback", { rollback: undo ?? true }, names, flags);
  const file = configFile(flags.config, "name gateways to reach over MQTT");
  return (await import("./rollback-here.js")).rollBackHere(file, undo, flags);
}
