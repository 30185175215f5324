import { DAY } from "../model/duration.js";
import type { Event } from "../model/event.js";
import type { GradedFinding } from "../model/finding.js";
import { levelOf } from "./size.js";
import type { Spans } from "./spans.js";

/** A trouble is remembered for a little longer than a long memory takes to accept it as the new usual. */
const REMEMBERED_MS = 8 * DAY;
/** A level is clearly worse when it has gone on by this share of the way that it had come. */
const FURTHER = 0.5;

/** What has lately gone wrong with one device. */
interface Trouble {
  /** The incident of its last page, when that was, and when what it told of began. */
  incident: string;
  pagedAt: number;
  onset: number;
  isCritical: boolean;
  /** The least time from that page to the next. It doubles with each, until there is a lull. */
  gapMs: number;
  last: number;
}

/** One channel's part in a trouble. */
interface Part {
  device: string;
  incident: string;
  last: number;
  /** Its level before the trouble, and as it was last told. NaN where the alarms have no level. */
  from: number;
  told: number;
  /** The long memory finds the channel unusual, and has not yet said that it is back. */
  isUnusual: boolean;
}

export interface SavedPager {
  troubles: Map<string, Trouble>;
  parts: Map<string, Part>;
}

export interface Alarm {
  finding: GradedFinding;
  /** Its first channel or, for health, its subject. */
  part: string;
  device: string;
  at: number;
  spans: Spans;
  /** False if each alarm is to page, however like the last. */
  isTriaged: boolean;
  /** A verdict says that it matters. */
  mustPage?: boolean;
  /** It is part of an incident with a signature. */
  isSigned?: boolean;
}

const levelAfter = ({ after }: GradedFinding): number => levelOf(after) ?? Number.NaN;

/** A slow detector's alarm belongs with the others that began when it did. */
function isTogether({ pagedAt, onset }: Trouble, { finding, at, spans }: Alarm): boolean {
  return at - pagedAt <= spans.closeMs || Math.abs((finding.onset ?? at) - onset) <= spans.closeMs / 2;
}

function goesOn(part: Part, { finding, at, spans }: Alarm): boolean {
  const quietMs = (finding.onset ?? at) - part.last;
  if (finding.kind === "routine" && part.isUnusual) return true;
  if (finding.kind === "unusual") return part.isUnusual || quietMs <= spans.closeMs;
  return quietMs <= (part.isUnusual ? spans.restMs : spans.lullMs);
}

/** The long memory speaks twice only of what has grown much worse. */
function isWorse({ isUnusual, from, told }: Part, { finding }: Alarm): boolean {
  if (isUnusual || finding.kind === "unusual") return isUnusual && finding.kind === "unusual";
  return Math.abs(levelAfter(finding) - told) > FURTHER * Math.abs(told - from) && finding.kind !== "noise";
}

/** Lets one trouble page once, and again only for something new or clearly worse, ever more seldom. */
export class Pager {
  state: SavedPager = { troubles: new Map(), parts: new Map() };

  /** Whether the finding takes its channel back to about where it was before its trouble. */
  isReturn({ finding, part }: Alarm): boolean {
    const { from = Number.NaN, told = Number.NaN } = this.state.parts.get(part) ?? {};
    const isBack = Math.abs(levelAfter(finding) - from) < Math.abs(told - from) / 3;
    return isBack && (finding.kind === "level" || finding.kind === "rate");
  }

  /** Notes that a spot has gone. Returns whether it had been an alarm. */
  close(alarm: Alarm): boolean {
    const part = this.state.parts.get(alarm.part);
    const wasOpen = part !== undefined && !Number.isNaN(part.from);
    if (part) part.from = Number.NaN;
    return wasOpen;
  }

  /** Gives the event its incident, and marks it if it pages. */
  place(event: Event, alarm: Alarm): void {
    if (event.severity === "info") this.#placeNotice(event, alarm);
    else this.#placeAlarm(event, alarm);
  }

  forget(now: number): void {
    const { troubles, parts } = this.state;
    for (const all of [troubles, parts])
      for (const [key, { last }] of all) if (now - last > REMEMBERED_MS) all.delete(key);
  }

  #placeNotice(event: Event, alarm: Alarm): void {
    const { troubles, parts } = this.state;
    const [trouble, part] = [troubles.get(alarm.device), parts.get(alarm.part)];
    if (part && !event.familiar && event.kind !== "trend") event.incident = part.incident;
    else if (trouble && isTogether(trouble, alarm)) event.incident = trouble.incident;
    if (event.kind === "usual" || event.kind === "new-usual") parts.delete(alarm.part);
    else if (part && this.isReturn(alarm)) part.from = Number.NaN;
  }

  #placeAlarm(event: Event, alarm: Alarm): void {
    const { finding, device, at, spans } = alarm;
    const { troubles, parts } = this.state;
    const trouble = troubles.get(device);
    const earlier = parts.get(alarm.part);
    const part = earlier && goesOn(earlier, alarm) ? earlier : undefined;
    if (trouble && at - trouble.last > Math.max(spans.lullMs, trouble.gapMs)) trouble.gapMs = 0;
    if (!trouble || this.#pages(alarm, trouble, part)) {
      event.page = true;
      const gapMs = Math.max(2 * (trouble?.gapMs ?? 0), spans.closeMs);
      const isCritical = event.severity === "critical";
      troubles.set(device, {
        incident: event.id,
        pagedAt: at,
        onset: finding.onset ?? at,
        isCritical,
        gapMs,
        last: at,
      });
    } else {
      event.incident = part && !isTogether(trouble, alarm) ? part.incident : trouble.incident;
      trouble.last = at;
    }
    const from = part && !Number.isNaN(part.from) ? part.from : (levelOf(finding.before) ?? Number.NaN);
    const told = part && !event.page && !Number.isNaN(part.told) ? part.told : levelAfter(finding);
    const isUnusual = finding.kind === "unusual" || earlier?.isUnusual === true;
    parts.set(alarm.part, { device, incident: event.incident, last: at, from, told, isUnusual });
  }

  #pages(alarm: Alarm, trouble: Trouble, part: Part | undefined): boolean {
    const { finding, at, isTriaged } = alarm;
    if (alarm.mustPage || finding.type === "limit" || (finding.severity === "critical" && !trouble.isCritical))
      return true;
    if (isTogether(trouble, alarm)) return false;
    if (!isTriaged) return true;
    if (part ? !isWorse(part, alarm) : this.#isLateWitness(alarm, trouble)) return false;
    return at - trouble.pagedAt >= trouble.gapMs;
  }

  /** A long window finds a trouble late, and dates it only roughly. */
  #isLateWitness({ finding: { kind, onset = 0 }, at, device }: Alarm, trouble: Trouble): boolean {
    if (kind !== "unusual") return false;
    const isOpen =
      trouble.gapMs > 0 || [...this.state.parts.values()].some((part) => part.device === device && part.isUnusual);
    return isOpen && Math.abs(onset - trouble.onset) <= Math.max(at - onset, trouble.pagedAt - trouble.onset) / 2;
  }
}
