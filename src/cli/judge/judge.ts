import { loadConfig } from "../../config/load.js";
import { check, judgement } from "../../lessons/lines.js";
import { InputError } from "../../model/errors.js";
import { configFile, eventIdIn } from "../log-flags.js";
import type { PushOptions } from "../signed-push.js";

export async function runJudge(id: string, verdict: string, flags: PushOptions & { name?: string }): Promise<void> {
  const said = check(judgement, { event: eventIdIn(id), verdict, name: flags.name });
  if (flags.sign || flags.unsigned || flags.url) {
    const [gateway, epoch] = said.event.split(":");
    if (epoch === undefined) throw new InputError("over MQTT, give the event's whole id, such as pump-7:k3f9:1042");
    const parcel = { kind: "verdict", what: "the verdict", text: () => JSON.stringify(said) } as const;
    return (await import("../signed-push.js")).pushSigned(parcel, [gateway], flags);
  }
  const file = configFile(flags.config, "judge over MQTT with --url and --sign");
  return (await import("./local.js")).judgeHere(loadConfig(file), said, flags.json);
}
