/** The dashboard's questions, answered from the store. Wrong ones throw `InputError`. */

import { setImmediate as nextTurn } from "node:timers/promises";
import type { PageSource } from "../agent/page-host.js";
import { effectOf } from "../display/facts.js";
import { type IncidentDetail, timelineOf } from "../display/incident-detail.js";
import { INCIDENT_FILTERS, IncidentLister, type IncidentPage, type Judged } from "../display/incident-list.js";
import { sensorsOf } from "../display/sensors.js";
import { detailOf } from "../history/event-detail.js";
import { InputError } from "../model/errors.js";
import { seqOf } from "../model/event.js";
import type { Lesson } from "../model/lesson.js";
import type { Period } from "../model/period.js";
import type { StoreReader } from "../store/reader.js";
import { type LiveOverview, MOST_INCIDENTS, MOST_POINTS, MOST_TRACES } from "./page-data.js";

/** A search lets the agent work after so many events. */
const EVENTS_A_TURN = 500;

type Answer = (query: URLSearchParams, reader: StoreReader | undefined, source: PageSource) => unknown;

function periodOf(query: URLSearchParams): Period {
  const [from, to] = ["from", "to"].map((key) => Number(query.get(key) || Number.NaN));
  if (Number.isSafeInteger(from) && Number.isSafeInteger(to) && from < to) return { from, to };
  throw new InputError("Give from and to, in milliseconds since 1970.");
}

const mostOf = (query: URLSearchParams, limit: number): number =>
  Math.min(Math.max(Math.floor(Number(query.get("most"))) || limit, 1), limit);

/** By the id of each incident that they were given on. */
function verdictsIn(reader: StoreReader, lessons: readonly Lesson[]): Map<string, Judged> {
  const byId = new Map(lessons.map(({ id, verdict, name }) => [id, { verdict, name }]));
  const signed = byId.size > 0 ? reader.incidentsSigned([...byId.keys()]) : [];
  const own = [...byId.keys()].map((id) => ({ id, incident: reader.event(id)?.incident ?? id }));
  return new Map(
    [...own, ...signed].flatMap(({ id, incident }) => (byId.has(id) ? [[incident, byId.get(id) as Judged]] : [])),
  );
}

/** It needs no disk, so it is answered at once, and even while the disk fails. */
export function overviewOf(source: PageSource, lastSeq: number): LiveOverview {
  const whole = source.snapshot();
  const { channels: _, watches: __, ...snapshot } = whole;
  const edition = `${snapshot.startedAt} ${lastSeq} ${source.teacher().stamp}`;
  return { snapshot, sensors: sensorsOf(source.lastReadings(), whole), edition, mayAct: source.mayAct() };
}

export const ANSWERS = new Map<string, Answer>([
  [
    "/api/incidents",
    async (query, reader, { teacher }): Promise<IncidentPage> => {
      const [period, filter] = [periodOf(query), INCIDENT_FILTERS.find((one) => one === query.get("filter")) ?? "all"];
      const asked = { ...period, filter, find: query.get("find") ?? "", most: mostOf(query, MOST_INCIDENTS) };
      const lister = new IncidentLister(asked, reader && verdictsIn(reader, teacher().lessons));
      let seen = 0;
      for (const event of reader?.events({ from: period.from, newestFirst: true }) ?? []) {
        if (!lister.add(event)) break;
        if (++seen % EVENTS_A_TURN === 0) await nextTurn();
      }
      return lister.finish((id) => reader?.event(id));
    },
  ],
  [
    "/api/traces",
    (query, reader, { unflushed }) => {
      const [period, channels] = [periodOf(query), query.getAll("channel")];
      if (channels.length > MOST_TRACES) throw new InputError(`Ask for up to ${MOST_TRACES} channels at once.`);
      return reader?.scan().traces(channels, period, mostOf(query, MOST_POINTS), unflushed) ?? [];
    },
  ],
  [
    "/api/incident",
    async (query, reader, { unflushed, teacher, mayJudge, snapshot }): Promise<IncidentDetail | null> => {
      const asked = reader?.event(query.get("id") ?? "");
      if (!reader || !asked) return null;
      const { incident } = asked;
      const timeline = timelineOf(incident, reader.events({ naming: incident, afterSeq: seqOf(incident) - 1 }));
      // An acknowledgement has no readings of its own.
      const event = asked.channels.length > 0 ? asked : (reader.event(incident) ?? asked);
      const detail = await detailOf(reader, event, MOST_POINTS, unflushed);
      const id = reader.caseOf(detail.event)?.id;
      const lesson = teacher().lessons.find((one) => one.id === id);
      return {
        ...{ ...detail, ...timeline },
        canBeJudged: mayJudge() && id !== undefined && detail.event.type !== "health",
        judged: lesson && { verdict: lesson.verdict, name: lesson.name },
        effect: lesson && effectOf(lesson, snapshot().watches),
      };
    },
  ],
]);
