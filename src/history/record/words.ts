/** A record in words, for someone who does not know the gateway. */
import { DAY, formatDuration, HOUR, MINUTE, SECOND } from "../../model/duration.js";
import { listNames, withUnit } from "../../model/text.js";
import { zoneOffset } from "../../model/zone.js";
import type { Basis, Bounds, ChannelRecord, PeriodRecord, RecordLimit } from "./types.js";

const MONTHS = "January February March April May June July August September October November December".split(" ");

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** `9 Nov`, of `2026-11-09`. */
export const shortDate = (date: string): string =>
  `${Number(date.slice(8))} ${MONTHS[Number(date.slice(5, 7)) - 1].slice(0, 3)}`;

export function periodName({ days }: PeriodRecord): string {
  const [first, last] = [days[0].date, days[days.length - 1].date];
  const isMonth = first === `${last.slice(0, 8)}01` && new Date(Date.parse(last) + DAY).getUTCDate() === 1;
  if (isMonth) return `${MONTHS[Number(first.slice(5, 7)) - 1]} ${first.slice(0, 4)}`;
  return [...new Set([first, last])].map((date) => `${shortDate(date)} ${date.slice(0, 4)}`).join(" to ");
}

export type Clock = (time: number, withYear?: boolean) => string;

/** Local times such as `9 Nov 14:05`. The year is named if it is not that of the record's first day. */
export function clockOf({ timezone, days }: PeriodRecord): Clock {
  const offsetAt = zoneOffset(timezone);
  return (time, withYear) => {
    const local = new Date(time + offsetAt(time)).toISOString();
    const year = !withYear && local.startsWith(days[0].date.slice(0, 4)) ? "" : ` ${local.slice(0, 4)}`;
    return `${shortDate(local.slice(0, 10))}${year} ${local.slice(11, 16)}`;
  };
}

/** `3 h 20 min`, or `3 min 2 s` below an hour. By default its last unit is rounded up, so that no time out of range is lost. */
export function lengthOf(ms: number, round: (value: number) => number = Math.ceil): string {
  const [step, large, small] = ms < HOUR ? [SECOND, "min", "s"] : [MINUTE, "h", "min"];
  const count = round(ms / step);
  const parts = [count >= 60 && `${Math.floor(count / 60)} ${large}`, count % 60 > 0 && `${count % 60} ${small}`];
  return parts.filter(Boolean).join(" ") || "0";
}

export function boundsOf({ leastMs, mostMs }: Bounds): string {
  if (leastMs === mostMs) return mostMs === 0 ? "none" : lengthOf(mostMs);
  return leastMs === 0 ? `up to ${lengthOf(mostMs)}` : `${lengthOf(leastMs, Math.floor)} to ${lengthOf(mostMs)}`;
}

/** What is in range, such as `at most 8 °C`. */
export function boundOf({ side, value }: RecordLimit, unit: string | undefined): string {
  return side === "is"
    ? `not ${value}`
    : `${side === "above" ? "at most" : "at least"} ${withUnit(String(value), unit)}`;
}

export function limitOf(limit: RecordLimit, unit: string | undefined, record: PeriodRecord, clock: Clock): string {
  const { from, to, when, holdMs, known } = limit;
  const remarks = [
    holdMs && `alarm after ${formatDuration(holdMs)}`,
    known === "assumed" && "assumed",
    known === "alarm" && "as its alarms name it",
  ].filter(Boolean);
  return [
    boundOf(limit, unit),
    when && `while ${when}`,
    from > record.from && `from ${clock(from)}`,
    to < record.to && `until ${clock(to)}`,
    remarks.length > 0 && `(${remarks.join("; ")})`,
  ]
    .filter(Boolean)
    .join(" ");
}

export const nameOf = ({ name, label }: ChannelRecord): string => label ?? name;

/** The record in a few sentences. */
export function findingsOf({ channels, incidents, silences }: PeriodRecord): string[] {
  const namesOf = (fits: (channel: ChannelRecord) => unknown): string[] => channels.filter(fits).map(nameOf);
  const limited = namesOf(({ outOfRange }) => outOfRange);
  const isDoubtful = ({ outOfRange, limits }: ChannelRecord): boolean =>
    outOfRange?.leastMs === 0 && outOfRange.mostMs > 0 && limits.some(({ when }) => when !== undefined);
  const outside = channels.flatMap((one) =>
    one.outOfRange?.mostMs ? `${nameOf(one)}${isDoubtful(one) ? " (perhaps while it did not apply)" : ""}` : [],
  );
  const gapped = namesOf(({ gapMs }) => gapMs);
  const open = incidents.filter(({ state }) => state === "open").length;
  const held = silences.flatMap(({ standing }) => standing);
  const acknowledged = incidents.filter(({ entries }) => entries.some(({ kind }) => kind === "acknowledged")).length;
  return [
    limited.length === 0
      ? "No channel had a limit."
      : outside.length === 0
        ? `No stored reading was out of range, on the ${counted(limited.length, "channel")} with a limit.`
        : `${outside.length} of ${counted(limited.length, "channel")} with a limit went beyond it: ${listNames(outside, 8)}.`,
    gapped.length === 0
      ? "No channel has a gap in its readings."
      : `${gapped.length} of ${counted(channels.length, "channel")} had gaps in the readings: ${listNames(gapped, 8)}.`,
    incidents.length === 0
      ? "No incident is stored."
      : `${counted(incidents.length, "incident")}: ${acknowledged} acknowledged, and ${open} still open.`,
    ...(held.length > 0 ? [`${counted(held.length, "alarm")} still stood in a silence: ${listNames(held, 3)}.`] : []),
  ];
}

/** The days of which any channel's figures have that basis, as runs: `1 Nov to 24 Nov`. */
function daysOf({ days, channels }: PeriodRecord, basis: Basis): string {
  const has = days.map((_, at) => channels.some((one) => one.days[at].basis === basis));
  const runs = days.flatMap(({ date }, at) => {
    if (!has[at] || has[at - 1]) return [];
    const end = [...has, false].indexOf(false, at) - 1;
    return end > at ? `${shortDate(date)} to ${shortDate(days[end].date)}` : shortDate(date);
  });
  return listNames(runs, runs.length);
}

/** All that makes this record less than exact or complete. */
export function caveatsOf(record: PeriodRecord): string[] {
  const { channels, days, summarisedUntil, limitsSince, eventsSince, madeAt } = record;
  const [clock, hours, minutes] = [clockOf(record), daysOf(record, "hours"), daysOf(record, "minutes")];
  const namesOf = (fits: (channel: ChannelRecord) => boolean): string =>
    listNames(channels.filter(fits).map(nameOf), 8);
  const texts = namesOf(({ kind }) => kind === "text");
  const conditional = namesOf(({ limits }) => limits.some(({ when }) => when !== undefined));
  const late = namesOf((one) => one.late > 0);
  const isAssumed = channels.some(({ limits }) => limits.some(({ known }) => known !== "noted"));
  return [
    record.to === madeAt && `The period was not over: the record ends at ${clock(madeAt)}.`,
    hours &&
      `The figures of ${hours}, marked (h), come from hourly summaries, because the single readings are no longer stored. Their least, mean and greatest are those of the readings. Their time out of range is given as the least and the most that it can have been: an hour with any reading out of range counts in full towards the most. Their gaps are estimated from the number of readings in each hour.`,
    hours &&
      days.some(({ from }) => from % HOUR !== 0) &&
      "In this time zone, midnight falls within a summarised hour. That hour counts towards the least, mean and greatest of both days.",
    minutes &&
      `The figures of ${minutes}, marked (m), come from summaries of minutes. A minute with any reading out of range counts in full towards the most time out of range.`,
    texts &&
      summarisedUntil !== undefined &&
      `Text has no summaries. Before ${clock(summarisedUntil)}, the readings of ${texts} are no longer stored, and appear as a gap.`,
    isAssumed &&
      `The gateway did not note its limits ${limitsSince === undefined ? "at the time" : `before ${clock(limitsSince)}`}. For that time the record takes those that its alarms name, and otherwise assumes ${limitsSince === undefined ? "those of its present configuration" : "the first that it noted"}.`,
    conditional &&
      `A limit of ${conditional} applies only under a condition, of which no history is kept. All time beyond it counts towards the most time out of range, and none towards the least.`,
    late &&
      `Some readings of ${late} were stored after later ones. They count in each day's least, mean and greatest, but fill no gap. Each that is out of range adds one usual interval to the most time out of range.`,
    eventsSince !== undefined &&
      `Events before ${clock(eventsSince)} are no longer stored, so incidents may be missing.`,
  ].filter((one): one is string => typeof one === "string" && one !== "");
}
