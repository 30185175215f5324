/** `status`, `incidents`, `events` and `show` for a gateway that is asked over MQTT. */
import type * as z from "zod";
import type { EventDetail } from "../../display/event-detail.js";
import { InputError } from "../../model/errors.js";
import { Asker } from "../../uplink/diagnosis/asker.js";
import type { Question } from "../../uplink/diagnosis/messages.js";
import { brokerFrom, checkGatewayNames, operatorId } from "../broker-flags.js";
import { type EventFlags, EventPrinter, whyNone } from "../events/printer.js";
import type { EventPage } from "../events/report.js";
import { printOpen } from "../incidents/incidents.js";
import type { IncidentsReport } from "../incidents/report.js";
import { eventIdIn, filterOf } from "../log-flags.js";
import { printDetail } from "../show/show.js";
import { type PushOptions, readSigningKey, timeoutOf } from "../signed-push.js";
import type { StatusReport } from "../status/report.js";
import { printStatus } from "../status/status.js";
import { formatTime, warn } from "../terminal.js";
import { eventsAnswer, incidentsAnswer, showAnswer, statusAnswer } from "./answers.js";

/** Half of the requests that a gateway takes at once. */
const MOST_PAGES = 10;

type Ask = <Found>(question: Question, schema: z.ZodType) => Promise<Found>;

/** It is the answer itself that is returned, and not the schema's copy, whose keys are in another order. */
function checked<Found>(gateway: string, answer: Record<string, unknown>, schema: z.ZodType): Found {
  if (typeof answer.error === "string") {
    const message = answer.error.slice(0, 2000).replaceAll("\n", " ");
    throw answer.isMistake === true ? new InputError(message) : new Error(`${gateway}: ${message}`);
  }
  const { error } = schema.safeParse(answer.found);
  if (!error) return answer.found as Found;
  const where = error.issues[0].path.join(".").slice(0, 100).replaceAll("\n", " ") || "its start";
  throw new Error(`the answer of ${gateway} cannot be read, at ${where}; if its release is newer, upgrade this one`);
}

async function asking(name: string | undefined, flags: PushOptions, work: (ask: Ask) => Promise<void>): Promise<void> {
  if (name === undefined) throw new InputError("name the gateway to ask over MQTT, such as pump-7");
  const [gateway] = checkGatewayNames([name]);
  const key = flags.sign ? readSigningKey(flags) : undefined;
  const timeoutMs = timeoutOf(flags);
  const asker = new Asker({ broker: brokerFrom(flags), clientId: operatorId(), gateway, key, timeoutMs });
  try {
    await asker.start();
    await work(async (question, schema) => checked(gateway, await asker.ask(question), schema));
  } finally {
    await asker.stop();
  }
}

export const status = (gateway: string | undefined, flags: PushOptions): Promise<void> =>
  asking(gateway, flags, async (ask) => printStatus(await ask<StatusReport>({ ask: "status" }, statusAnswer), flags));

export const incidents = (gateway: string | undefined, flags: PushOptions): Promise<void> =>
  asking(gateway, flags, async (ask) =>
    printOpen(await ask<IncidentsReport>({ ask: "incidents" }, incidentsAnswer), flags),
  );

export function show(id: string, gateway: string | undefined, flags: PushOptions): Promise<void> {
  const event = eventIdIn(id);
  const named = /^([^:]+):[^:]+:\d+$/.exec(event)?.[1];
  return asking(gateway ?? named, flags, async (ask) =>
    printDetail(await ask<EventDetail>({ ask: "show", event }, showAnswer), flags),
  );
}

export function events(gateway: string | undefined, flags: PushOptions & EventFlags): Promise<void> {
  if (flags.follow) throw new InputError("--follow reads the local log; to follow a gateway, use `sentinode tail`");
  const question = { ask: "events", ...filterOf(flags) } as const;
  const last = flags.last === undefined ? undefined : Math.min(flags.last, Number.MAX_SAFE_INTEGER);
  return asking(gateway, flags, async (ask) => {
    const printer = new EventPrinter(flags);
    let page = await ask<EventPage>({ ...question, last }, eventsAnswer);
    const { lastSeq, watches = [] } = page;
    if (page.events.length === 0) return warn(whyNone(watches, flags));
    for (let pages = 1; ; pages++) {
      await printer.print(page.events, { lastSeq, watches: () => watches });
      const end = page.events.at(-1);
      if (!page.hasMore || !end) return;
      const cut = `The list is cut after ${printer.count} events, at ${formatTime(end.detectedAt)}`;
      if (pages === MOST_PAGES) throw new Error(`${cut}; ask for the rest with --since, or for the newest with --last`);
      try {
        page = await ask<EventPage>({ ...question, afterSeq: end.seq, beforeSeq: lastSeq + 1 }, eventsAnswer);
      } catch (error) {
        warn(`${cut}.`);
        throw error;
      }
    }
  });
}
