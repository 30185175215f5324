/** The page's questions, answered from the store. Wrong ones throw `InputError`. */

import type { PageSource } from "../agent/page-host.js";
import type { EventDetail } from "../display/event-detail.js";
import { detailOf } from "../history/event-detail.js";
import { InputError } from "../model/errors.js";
import type { Event } from "../model/event.js";
import type { Period } from "../model/period.js";
import type { StoreReader } from "../store/reader.js";
import { type EventPage, type LiveOverview, MOST_EVENTS, MOST_POINTS } from "./page-data.js";

const MOST_CHANNELS = 32;

type Answer = (query: URLSearchParams, reader: StoreReader | undefined, source: PageSource) => unknown;

function periodOf(query: URLSearchParams): Period {
  const [from, to] = ["from", "to"].map((key) => Number(query.get(key) || Number.NaN));
  if (Number.isSafeInteger(from) && Number.isSafeInteger(to) && from < to) return { from, to };
  throw new InputError("Give from and to, in milliseconds since 1970.");
}

export const ANSWERS = new Map<string, Answer>([
  [
    "/api/overview",
    (_, reader, source): LiveOverview => ({
      snapshot: source.snapshot(),
      channels: reader?.channels().map(({ name }) => name) ?? [],
      lastSeq: reader?.lastSeq() ?? 0,
    }),
  ],
  [
    "/api/events",
    (query, reader): EventPage => {
      const period = periodOf(query);
      const events: Event[] = [];
      for (const event of reader?.events({ ...period, pages: query.has("pages"), newestFirst: true }) ?? []) {
        if (events.length === MOST_EVENTS) return { events, hasMore: true };
        events.push(event);
      }
      return { events, hasMore: false };
    },
  ],
  [
    "/api/traces",
    (query, reader, { unflushed }) => {
      const [period, channels] = [periodOf(query), query.getAll("channel")];
      if (channels.length > MOST_CHANNELS) throw new InputError(`Ask for up to ${MOST_CHANNELS} channels at once.`);
      return reader?.scan().traces(channels, period, MOST_POINTS, unflushed) ?? [];
    },
  ],
  [
    "/api/story",
    async (query, reader, { unflushed, teacher, mayJudge }): Promise<EventDetail | null> => {
      const event = reader?.event(query.get("id") ?? "");
      if (!reader || !event) return null;
      const detail = await detailOf(reader, event, MOST_POINTS, unflushed);
      const id = reader.caseOf(detail.event)?.id;
      const lesson = teacher().lessons.find((one) => one.id === id);
      const judged = lesson && { verdict: lesson.verdict, name: lesson.name };
      return { ...detail, judged, canBeJudged: mayJudge() && id !== undefined && detail.event.type !== "health" };
    },
  ],
]);
