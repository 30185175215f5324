import { InputError } from "../../model/errors.js";
import { seqOf } from "../../model/event.js";
import type { StoreReader } from "../../store/reader.js";
import { INCIDENTS_UNKNOWN } from "../incident-table.js";
import { eventIdIn } from "../log-flags.js";
import { type ActionFlags, isRemote, sendHere, sendRemote } from "../send-action.js";

function openIncidentOf(id: string, reader: StoreReader): string {
  const open = reader.knownIncidents();
  if (!open) throw new InputError(INCIDENTS_UNKNOWN);
  const [event] = id === "last" ? reader.events({ pages: true, newestFirst: true }) : [reader.event(id)];
  const incident = open.find((one) => [event?.incident, id].includes(one.id) || String(seqOf(one.id)) === id);
  if (incident) return incident.id;
  const end = event && reader.resolutionOf(event.incident);
  const why = end ? `is over: ${end.summary}` : event ? "did not page" : "is no stored event";
  throw new InputError(`${id} ${why}; \`sentinode incidents\` lists the open ones`);
}

export function ack(given: string, flags: ActionFlags & { accept?: boolean }): Promise<void> {
  const [id, { accept }] = [eventIdIn(given), flags];
  if (!isRemote(flags))
    return sendHere(flags, (reader) => ({ action: "ack", incident: openIncidentOf(id, reader), accept }));
  const [gateway, epoch] = id.split(":");
  if (epoch === undefined) throw new InputError("over MQTT, give the event's whole id, such as pump-7:k3f9:1042");
  return sendRemote({ action: "ack", incident: id, accept }, [gateway], flags);
}
