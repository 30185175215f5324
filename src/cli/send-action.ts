/** Sends an acknowledgement or a silence to the agent on this machine, or over MQTT to gateways. */
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../config/load.js";
import { check } from "../lessons/lines.js";
import { type ActionRequest, actionSchema, OPERATOR } from "../model/action.js";
import { SECOND } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import type { Event } from "../model/event.js";
import { ActionBox } from "../store/action-box.js";
import type { StoreReader } from "../store/reader.js";
import { configFile, withLog } from "./log-flags.js";
import type { PushOptions } from "./signed-push.js";
import { print, warn } from "./terminal.js";

export interface ActionFlags extends PushOptions {
  note?: string;
  as?: string;
  gateway?: string[];
}

const PATIENCE_MS = 10 * SECOND;

export const isRemote = ({ sign, unsigned, url, gateway, all }: ActionFlags): boolean =>
  Boolean(sign || unsigned || url || gateway || all);

/** Under sudo it is the person who called it. */
const loginName = ({ SUDO_USER, USER, LOGNAME }: NodeJS.ProcessEnv): string | undefined =>
  SUDO_USER || USER || LOGNAME || undefined;

function stamped(
  request: ActionRequest,
  { note, as: by = loginName(process.env) }: ActionFlags,
): ActionRequest & { id: string } {
  const whole = { ...request, note, by, id: randomBytes(4).toString("hex"), at: new Date().toISOString() };
  check(actionSchema, whole);
  return whole;
}

export async function sendRemote(request: ActionRequest, gateways: string[], flags: ActionFlags): Promise<void> {
  if (gateways.length > 0 === Boolean(flags.all))
    throw new InputError("over MQTT, give either --gateway NAME or --all");
  const text = JSON.stringify(stamped(request, flags));
  const parcel = { kind: "action", what: `the ${request.action}`, text: () => text } as const;
  return (await import("./signed-push.js")).pushSigned(parcel, gateways, flags);
}

function answerTo(id: string, reader: StoreReader, afterSeq: number): Event | undefined {
  return [...reader.events({ watch: OPERATOR, afterSeq })].find(({ evidence }) => evidence?.action === id);
}

/** `make` gives the action, once it has checked it against the log and the actions that wait. */
export async function sendHere(
  flags: ActionFlags,
  make: (reader: StoreReader, dataDir: string) => ActionRequest,
): Promise<void> {
  const { dataDir } = loadConfig(configFile(flags.config, "send it over MQTT with --url and --sign"));
  await withLog(dataDir, async (reader) => {
    const request = stamped(make(reader, dataDir), flags);
    const [last] = reader.events({ newestFirst: true });
    const isRunning = reader.isRunning();
    new ActionBox(dataDir).post(request);
    let answer: Event | undefined;
    for (const end = performance.now() + PATIENCE_MS; isRunning && !answer && performance.now() < end; ) {
      await sleep(50);
      answer = answerTo(request.id, reader, last?.seq ?? 0);
    }
    if (answer?.kind === "refused") throw new InputError(answer.summary);
    if (flags.json)
      return print(JSON.stringify({ v: 1, id: request.id, result: answer ? "applied" : "waiting", event: answer }));
    const ending = request.action === "silence" ? ` To end it: sentinode unsilence ${request.id}` : "";
    if (answer) return print(`Done: ${answer.summary}.${ending}`);
    warn(isRunning ? "The agent has not answered yet." : "The agent is stopped.");
    await print(`Stored. The agent carries it out ${isRunning ? "as soon as it can" : "when it starts"}.${ending}`);
  });
}
