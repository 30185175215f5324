/** When an incident that nobody has acknowledged pages again. */
import { type Alarm, type Incident, type Ledger, rankOf } from "./ledger.js";

export interface Reminder {
  incident: Incident;
  /** The gravest of those that ask for reminders. */
  alarm: Alarm;
  at: number;
}

/** At most one for each incident. One that is late, as after an outage, is dated now, and the next counts from there. */
export function dueReminders(ledger: Ledger, now: number, isAbating: (alarm: Alarm) => boolean): Reminder[] {
  const due = new Map<Incident, Reminder>();
  for (const alarm of ledger.alarms.values()) {
    const { remindMs } = alarm.origin;
    const incident = remindMs === undefined ? undefined : ledger.incidents.get(alarm.incident);
    if (!incident || remindMs === undefined || incident.ack || alarm.isAway || alarm.silence !== undefined) continue;
    const at = (incident.remindedAt ?? incident.pagedAt) + remindMs;
    const other = due.get(incident)?.alarm;
    if (at <= now && !isAbating(alarm) && !(other && rankOf(other) >= rankOf(alarm)))
      due.set(incident, { incident, alarm, at: now - at < remindMs / 2 ? at : now });
  }
  return [...due.values()];
}
