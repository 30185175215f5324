/** Makes an explanation of an account. */
import type { Account } from "../../explain/account.js";
import { formatDuration } from "../../model/duration.js";
import type { EventBody } from "../../model/event.js";
import type { Cause, Explanation } from "./explainer.js";

/** All that an explanation is written from. */
export interface Material {
  causes: readonly Cause[];
  /** None if there were too few readings. Its places are those of `times`. */
  account: Account | undefined;
  times: readonly number[];
  /** What changed: `flow`, or `the scatter of flow`. */
  subject: string;
  /** The account's height with its unit, where that means something to people. */
  amount?: string;
  /** A clause to end the sentence. */
  remark?: string;
  /** True where up and down mean nothing, as for sensors that moved in different directions. */
  isUnsigned?: boolean;
  details?: Partial<EventBody>;
}

/** Writes a steady time as ISO 8601. */
export type Clock = (time: number) => string;

function between([from, to]: [number, number], now: number, iso: Clock): string {
  const [first, last, today] = [Math.floor(from / 1000) * 1000, Math.ceil(to / 1000) * 1000, now].map(iso);
  const isToday = first.slice(0, 10) === today.slice(0, 10);
  const [a, b] = [first, last].map((time) => (isToday ? time.slice(11, 19) : time.slice(0, 19).replace("T", " ")));
  return `between ${a} and ${b} UTC`;
}

function predicate({ account, times, amount, isUnsigned }: Material, when: string): string {
  if (!account) return `changed ${when}; there are too few readings around it to say how`;
  const { verdict, height, onset, end } = account;
  const way = (up: string, down: string, either: string): string => {
    if (isUnsigned) return either;
    return height > 0 ? up : down;
  };
  const by = amount ? ` by ${amount}` : "";
  const span = formatDuration(times[end ?? times.length - 1] - times[onset.at]);
  switch (verdict) {
    case "step":
      return `${way("stepped up", "stepped down", "stepped")}${by} ${when} and stayed there`;
    case "ramp": {
      const outcome = end === undefined ? "had not yet levelled off" : "levelled off";
      return `began to ${way("rise", "fall", "move")} ${when}, moved${by || " steadily"} in ${span} and ${outcome}`;
    }
    case "transient":
      return `${way("rose", "fell", "moved")}${by} ${when} and was back after ${span}`;
    case "wander": {
      const range = amount ? ` over a range of ${amount}` : "";
      return `${onset.at > 0 ? `began to wander ${when}` : "is wandering"}${range}, with no settled level`;
    }
    case "unclear":
      return `changed ${when}, in no clear shape`;
  }
}

/** None if no cause was reported. */
export function tell(material: Material, iso: Clock): Explanation[] {
  const { causes, account, times, subject, remark = "", details } = material;
  const about = causes.flatMap(({ event }) => event ?? []);
  if (about.length === 0) return [];
  const { kind, onset, detected } = causes.find(({ event }) => event) ?? causes[0];
  const timeAt = (place: number): number => Math.min(times[Math.max(0, Math.min(place, times.length - 1))], detected);
  // The change came at some moment after the last reading that was free of it.
  const interval: [number, number] = account
    ? [timeAt(account.onset.first - 1), timeAt(account.onset.last)]
    : [onset - (detected - onset), detected];
  const summaryFor = (span: [number, number]): string =>
    `${subject} ${predicate(material, between(span, times.at(-1) ?? detected, iso))}${remark}`;
  const finding = {
    ...({ type: "explanation", kind, severity: "info", channels: about[0].channels } as const),
    onset: account ? timeAt(account.onset.at) : onset,
    verdict: account?.verdict ?? "unclear",
    evidence: account?.evidence,
    ...details,
    summary: summaryFor(interval),
  };
  return [{ about, finding, interval, summaryFor, ended: account?.end === undefined ? undefined : times[account.end] }];
}
