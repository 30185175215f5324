/** Gathers what the store knows of a period. */
import { DAY, HOUR, MINUTE } from "../../model/duration.js";
import type { Lesson } from "../../model/lesson.js";
import type { Limit } from "../../model/limit.js";
import type { Period } from "../../model/period.js";
import type { HourVisitor } from "../../store/hours.js";
import type { StoreReader } from "../../store/reader.js";
import { incidentsDuring } from "./incidents.js";
import { limitsDuring } from "./limits.js";
import { hoursOf, pacesOf } from "./pace.js";
import { silencesDuring } from "./silences.js";
import { type ChannelFacts, Tally } from "./tally.js";
import type { Day, PeriodRecord } from "./types.js";

/** A pause is a gap from so many usual intervals. A running agent's last minute is not on disk yet. */
const GAP = { intervals: 5, leastMs: 2 * MINUTE };
/** Text has no summaries to tell its pace by. */
const TEXT_GAP_MS = HOUR;
/** So far on each side of the period, at most, readings are looked for that stand within it. */
const LONGEST_MARGIN_MS = 2 * DAY;

export interface RecordChannel extends Omit<ChannelFacts, "limits" | "gapAfterMs"> {
  gapAfterMs?: number;
  /** The gateway has it now, so its lack of readings is news. */
  isExpected: boolean;
}

export interface RecordSetup {
  gateway: string;
  timezone: string;
  now: number;
  /** The last may end at `now`. */
  days: Day[];
  channels: RecordChannel[];
  /** Whether the channels have been picked, so that what is only about others is left out. */
  isPicked: boolean;
  configuredLimits: Limit[];
  lessons: readonly Lesson[];
}

function channelsDuring(
  reader: StoreReader,
  period: Period,
  { channels, days, now, configuredLimits }: RecordSetup,
): Pick<PeriodRecord, "channels" | "summarisedUntil"> {
  const hours = reader.hours(channels.map(({ name }) => name));
  const limits = limitsDuring(reader, period, configuredLimits);
  const paces = pacesOf(hours, channels.length, period);
  const facts = channels.map(({ isExpected: _, gapAfterMs, ...channel }, at): ChannelFacts => {
    const pace = paces[at];
    const usual = pace === undefined ? TEXT_GAP_MS : Math.ceil((GAP.intervals * pace) / MINUTE) * MINUTE;
    const own = limits.filter((one) => one.channel === channel.name);
    return { ...channel, limits: own, gapAfterMs: gapAfterMs ?? Math.max(GAP.leastMs, usual) };
  });
  const tallies = facts.map((one, at) => new Tally(one, days, paces[at] ?? one.gapAfterMs));
  const visitor: HourVisitor = {
    reading: (channel, time, value) => tallies[channel].reading(time, value),
    summary: (channel, span, summary) => tallies[channel].summary(span, summary),
  };
  const marginMs = Math.min(LONGEST_MARGIN_MS, Math.max(0, ...facts.map(({ gapAfterMs }) => gapAfterMs))) + 1;
  const around = { from: period.from - marginMs, to: Math.min(now, period.to + marginMs) };
  let summarisedUntil: number | undefined;
  for (const start of hoursOf(around)) {
    const isWithin = start + HOUR > period.from && start < period.to;
    if (!hours.visit(start, visitor) && isWithin) summarisedUntil = Math.min(start + HOUR, period.to);
  }
  const records = tallies.map((tally) => tally.finish(around.to));
  return {
    summarisedUntil,
    channels: records.filter(({ count, limits }, at) => count > 0 || limits.length > 0 || channels[at].isExpected),
  };
}

function eventsDuring(
  reader: StoreReader,
  period: Period,
  setup: RecordSetup,
): Pick<PeriodRecord, "incidents" | "silences"> {
  const own = new Set(setup.channels.map(({ name }) => name));
  // What names no channel is about the gateway or a source, and so concerns every record.
  const isWanted = (names: string[]): boolean =>
    !setup.isPicked || names.length === 0 || names.some((name) => own.has(name));
  const lessons = new Map(setup.lessons.map(({ id, verdict, name }) => [id, { verdict, name }]));
  const incidents = incidentsDuring(reader, period, isWanted).map((one) => ({ ...one, verdict: lessons.get(one.id) }));
  const ids = new Set(incidents.map(({ id }) => id));
  const silences = silencesDuring(reader, period, incidents[0]?.from ?? period.from, isWanted).filter(
    (one) => (one.from < period.to && one.to >= period.from) || one.incidents.some((id) => ids.has(id)),
  );
  return { incidents, silences };
}

export function recordOf(reader: StoreReader, setup: RecordSetup): PeriodRecord {
  const { gateway, timezone, now, days } = setup;
  const period = { from: days[0].from, to: days[days.length - 1].to };
  const [oldest] = reader.events();
  const oldestAt = oldest && oldest.seq > 1 ? Date.parse(oldest.detectedAt) : period.from;
  return {
    ...{ type: "record", v: 1, gateway, timezone, ...period, madeAt: now, days },
    limitsSince: reader.limitHistory()?.since,
    eventsSince: oldestAt > period.from ? oldestAt : undefined,
    ...eventsDuring(reader, period, setup),
    ...channelsDuring(reader, period, setup),
  };
}
