/** Gathers an event, its explanation and the readings around it. */

import {
  channelsOf,
  type EventDetail,
  explains,
  outcomeOf,
  periodAround,
  spanOf,
  widened,
} from "../display/event-detail.js";
import { DAY, MINUTE } from "../model/duration.js";
import type { Event } from "../model/event.js";
import { frameOf } from "../model/frame-keeper.js";
import type { Picture } from "../model/picture.js";
import { paceOf } from "../model/trace.js";
import type { StoreReader } from "../store/reader.js";
import type { Unflushed } from "../store/scan.js";

const PACE_READINGS = 20;
/** How many later explanations of a watch are looked through for that of one change. */
const EXPLANATIONS_AHEAD = 20;

function explanationOf(reader: StoreReader, event: Event): Event | undefined {
  let seen = 0;
  for (const later of reader.events({ type: "explanation", watch: event.watch, afterSeq: event.seq })) {
    if (explains(later, event)) return later;
    if (++seen === EXPLANATIONS_AHEAD) break;
  }
  return undefined;
}

/** The time between a channel's readings, shortly before `to`. */
function paceBefore(reader: StoreReader, channel: string, to: number): number | undefined {
  const times: number[] = [];
  for (let back = MINUTE; back < 2 * DAY && times.length < PACE_READINGS / 2; back *= 6) {
    times.length = 0;
    for (const { time } of reader.readings(channel, { from: to - back, to })) {
      if (times.push(time) === PACE_READINGS) break;
    }
  }
  return paceOf(times);
}

/** The stored frames on each side of an event about a camera. */
function pictureOf(reader: StoreReader, event: Event): Picture | undefined {
  const { from, to } = spanOf(event);
  const channel = frameOf(event.channels[0] ?? "", (name) => reader.frameAt(name, to, false) !== undefined);
  const [before, after] = [reader.frameAt(channel, from, false), reader.frameAt(channel, to, true)];
  if (!before || !after || before.pixels.length !== after.pixels.length || after.time - to > to - before.time + MINUTE)
    return undefined;
  return { layout: after.layout, before: Array.from(before.pixels), after: Array.from(after.pixels) };
}

/** Asked for an explanation, it gathers the change that is explained. */
export async function detailOf(
  reader: StoreReader,
  asked: Event,
  most: number,
  unflushed?: Unflushed,
): Promise<EventDetail> {
  const event = (asked.about !== undefined && reader.event(asked.about)) || asked;
  const explanation =
    asked.type === "explanation" ? asked : event.type === "change" ? explanationOf(reader, event) : undefined;
  const watch = reader.snapshot()?.watches.find(({ name }) => name === event.watch);
  const channels = channelsOf(event, watch);
  const around = periodAround(
    event,
    channels.length > 0 ? paceBefore(reader, channels[0], spanOf(event).to) : undefined,
  );
  const period = widened(around, explanation);
  const outcome = outcomeOf(event, {
    first: reader.event(event.incident),
    open: reader.openIncidents().find(({ id }) => id === event.incident),
    resolution: () => reader.resolutionOf(event.incident),
  });
  const traces = await reader.scan().traces(channels, period, most, unflushed);
  for (const trace of traces) if (watch?.spending && watch.channels.indexOf(trace.channel) > 0) trace.expensive = true;
  const picture = reader.picture(event.seq) ?? pictureOf(reader, event);
  return { event, explanation, outcome, ...period, traces, picture };
}
