/** A subject's recent alarms of one type, and what they make of the next one. */
import type { Finding } from "../detect/watch.js";
import { formatDuration } from "../model/duration.js";

/** A subject flaps when it has alarmed this often with no lull. */
const FLAP_ALARMS = 5;
/** Until a subject has had a long rest, only this many alarms of a familiar sort page. */
const PAGES = 4;

export interface Spell {
  subject: string;
  source: string;
  /** The incident of its last event. */
  incident: string;
  /** Alarms since the last long rest, and since the last lull. The steps of one ramp count as one. */
  alarms: number;
  flaps: number;
  /** The times of the first alarm since the lull, and of the last finding. */
  since: number;
  last: number;
  /** The levels and the kinds that its alarms have had. */
  low: number;
  high: number;
  kinds: string[];
  /** The last move of the level: its sign, where it set out from, and how far it has been told. */
  direction: number;
  from: number;
  told: number;

  /** The last finding, if it was held back, and whether that was for flapping. */
  held?: Finding;
  flapping: boolean;
}

/** `news` may page, and so may `worse` if the last page is not fresh; `repeat` joins the spell's incident; `flapping` opens a summary; `hold` waits for one. */
export type Treatment = "news" | "worse" | "repeat" | "flapping" | "hold";

export function beginSpell(subject: string, source: string, time: number): Spell {
  const history = { low: Infinity, high: -Infinity, kinds: [], direction: 0, from: 0, told: 0 };
  return { subject, source, incident: "", alarms: 0, flaps: 0, since: time, last: time, flapping: false, ...history };
}

/** Adds a finding to the spell. One that begins within `closeMs` of the last and goes the same way continues it. */
export function treat(spell: Spell, finding: Finding, time: number, closeMs: number): Treatment {
  const { before, after, onset = time } = finding;
  const isAlarm = finding.severity !== "info";
  const direction = finding.kind === "level" ? Math.sign((after?.mean ?? 0) - (before?.mean ?? 0)) : 0;
  const continues = direction !== 0 && direction === spell.direction && onset - spell.last <= closeMs;
  const isFamiliar = !isAlarm || widen(spell, finding);
  spell.last = time;
  if (continues) {
    // A ramp is told again each time that it has doubled.
    const level = after?.mean ?? 0;
    const hasDoubled = Math.abs(level - spell.told) >= Math.abs(spell.told - spell.from);
    if (spell.flapping ? isFamiliar : !hasDoubled) return "hold";
    spell.told = level;
    return spell.flapping ? "news" : "worse";
  }
  if (direction !== 0) Object.assign(spell, { direction, from: before?.mean, told: after?.mean });
  if (isAlarm && spell.flaps++ === 0) spell.since = time;
  if (isAlarm) spell.alarms += 1;
  if (!isFamiliar) return "news";
  // A limit's events are its state, so each is sent; they only stop paging.
  if (spell.flaps < FLAP_ALARMS || finding.type === "limit")
    return isAlarm && spell.alarms <= PAGES ? "news" : "repeat";
  if (spell.flapping) return "hold";
  spell.flapping = true;
  return "flapping";
}

export function flappingNotice({ subject, flaps, since, last }: Spell, finding: Finding): Finding {
  const history = `${subject} keeps changing (${flaps} times in ${formatDuration(last - since)})`;
  return {
    ...finding,
    kind: "flapping",
    summary: `${history}, so more of the same will be summarised; now ${finding.summary}`,
  };
}

/** Ends a burst of alarms. Returns its summary, if anything was held back. */
export function lull(spell: Spell): Finding | undefined {
  const { subject, held, flaps, since, last, flapping } = spell;
  Object.assign(spell, { flaps: 0, held: undefined, flapping: false });
  if (!held) return undefined;
  const history = flapping ? `changed ${flaps} times in ${formatDuration(last - since)}` : "has stopped moving";
  const summary = `${subject} ${history}; last, ${held.summary}`;
  return { ...held, kind: "settled", severity: "info", evidence: { alarms: flaps, last: held.kind }, summary };
}

/** Returns whether the alarm is more of the same: no new kind, and no level far outside those seen. */
function widen(spell: Spell, { kind, before, after }: Finding): boolean {
  const level = after?.mean ?? Number.NaN;
  const margin = (spell.high - spell.low) / 2;
  const isFamiliar = spell.kinds.includes(kind) && !(level > spell.high + margin || level < spell.low - margin);
  if (!spell.kinds.includes(kind)) spell.kinds.push(kind);
  // Levels are added only with news, so that a slow march away is news again in time.
  if (isFamiliar && spell.alarms >= PAGES) return true;
  for (const mean of [before?.mean, after?.mean]) {
    spell.low = Math.min(spell.low, mean ?? Infinity);
    spell.high = Math.max(spell.high, mean ?? -Infinity);
  }
  return isFamiliar;
}
