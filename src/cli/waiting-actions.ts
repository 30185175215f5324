/** The incidents and silences as they will stand once the agent has taken the actions that wait for it. */
import { type Action, actionSchema, patternsOf } from "../model/action.js";
import { seqOf } from "../model/event.js";
import type { OpenIncident, SilenceReport } from "../model/status.js";
import { covererOf } from "../pipeline/operator/silences.js";
import { ActionBox } from "../store/action-box.js";
import type { StoreReader } from "../store/reader.js";

export interface Standing {
  /** Undefined if an earlier release wrote the log. */
  incidents: OpenIncident[] | undefined;
  silences: SilenceReport[];
}

/** The agent itself reports one that cannot be read. */
function waitingIn(dataDir: string): Action[] {
  const box = new ActionBox(dataDir);
  try {
    return box.waiting().flatMap((name) => actionSchema.safeParse(box.read(name)).data ?? []);
  } catch {
    return [];
  }
}

function silencesAfter(stored: SilenceReport[], actions: Action[]): SilenceReport[] {
  let silences = stored;
  for (const one of actions) {
    if (one.action === "unsilence")
      silences = silences.filter((other) => other.id !== one.silence && patternsOf(other).join() !== one.silence);
    if (one.action !== "silence" || silences.some(({ id }) => id === one.id)) continue;
    const { action: _, id = "", at: since = new Date().toISOString(), for: forMs, ...rest } = one;
    const until = new Date(Date.parse(since) + forMs).toISOString();
    silences = [...silences, { ...rest, id, weekly: false, since, until, holding: [] }];
  }
  return silences.filter(({ until }) => Date.parse(until) > Date.now());
}

export function standingIn(reader: StoreReader, dataDir: string): Standing {
  const [actions, stored, incidents] = [waitingIn(dataDir), reader.silences(), reader.knownIncidents()];
  if (actions.length === 0 && reader.isRunning()) return { incidents, silences: stored };
  const silences = silencesAfter(stored, actions);
  const known = reader.snapshot()?.channels ?? [];
  const restate = (incident: OpenIncident): OpenIncident => {
    const ack = actions.findLast((one) => one.action === "ack" && seqOf(one.incident) === seqOf(incident.id));
    const acknowledged = ack ? { at: ack.at ?? new Date().toISOString(), note: ack.note } : incident.acknowledged;
    const alarms = incident.alarms.map((alarm) => {
      const { source = alarm.watch, device = source } = known.find(({ name }) => name === alarm.channels[0]) ?? {};
      return { ...alarm, silence: silences.find((one) => covererOf(one)({ ...alarm, devices: [source, device] }))?.id };
    });
    const state = alarms.every(({ silence }) => silence) ? "silenced" : acknowledged ? "acknowledged" : "open";
    return { ...incident, state, acknowledged, alarms };
  };
  const restated = incidents?.map(restate);
  const alarms = restated?.flatMap((incident) => incident.alarms) ?? [];
  const holding = ({ id, holding }: SilenceReport): string[] =>
    holding.length > 0 ? holding : alarms.filter(({ silence }) => silence === id).map(({ summary }) => summary);
  return { incidents: restated, silences: silences.map((one) => ({ ...one, holding: holding(one) })) };
}
