/** Which limits were in force during a period. */
import type { Event } from "../../model/event.js";
import type { Limit } from "../../model/limit.js";
import type { Period } from "../../model/period.js";
import { END_OF_TIME, type Queries } from "../../store/queries.js";
import type { RecordLimit } from "./types.js";

const keyOf = ({ watch, channel, side }: Limit): string => JSON.stringify([watch, channel, side]);

function namedBy({ watch, channels: [channel], kind: side, evidence }: Event): Limit | undefined {
  const value = evidence?.limit ?? evidence?.state;
  const isBound = side === "above" || side === "below" || side === "is";
  return isBound && (typeof value === "number" || typeof value === "string")
    ? { watch, channel, side, value }
    : undefined;
}

/**
 * For the time before the agent noted its limits. An alarm names its limit, which is taken to hold from the alarm
 * before it until it clears. After the last alarm that names another, the `later` limit is assumed.
 */
function inferred(queries: Queries, { from, to }: Period, later: readonly Limit[]): RecordLimit[] {
  const laterOf = new Map(later.map((one) => [keyOf(one), one]));
  const named = new Map<string, RecordLimit[]>();
  const standing = new Map<string, RecordLimit>();
  for (const event of queries.events({ type: "limit", from, to })) {
    const [limit, time] = [namedBy(event), Date.parse(event.detectedAt)];
    const alarmed = standing.get(event.watch);
    if (alarmed) alarmed.to = Math.max(alarmed.to, time);
    standing.delete(event.watch);
    if (!limit) continue;
    const all = named.get(keyOf(limit)) ?? [];
    named.set(keyOf(limit), all);
    const last = all.at(-1);
    if (last?.value === limit.value) last.to = Math.max(last.to, time);
    else all.push({ ...laterOf.get(keyOf(limit)), ...limit, from: last?.to ?? from, to: time, known: "alarm" });
    standing.set(event.watch, all[all.length - 1]);
  }
  for (const limit of standing.values()) limit.to = to;
  const assumed = later.map((limit): RecordLimit => {
    const all = named.get(keyOf(limit)) ?? [];
    if (all.at(-1)?.value === limit.value) all.pop();
    return { ...limit, from: all.at(-1)?.to ?? from, to, known: "assumed" };
  });
  return [...[...named.values()].flat(), ...assumed];
}

/** `configured` stands in where the agent has noted none at all. */
export function limitsDuring(queries: Queries, period: Period, configured: readonly Limit[]): RecordLimit[] {
  const history = queries.limitHistory();
  const since = history?.since ?? END_OF_TIME;
  const noted = (history?.limits ?? []).map(
    ({ from, to = END_OF_TIME, ...limit }): RecordLimit => ({
      ...limit,
      from: Math.max(from, since),
      to,
      known: "noted",
    }),
  );
  const first = history ? noted.filter(({ from, to }) => from === since && to > since) : configured;
  const earlier = since > period.from ? inferred(queries, { from: period.from, to: since }, first) : [];
  return [...earlier, ...noted]
    .map((one) => ({ ...one, from: Math.max(one.from, period.from), to: Math.min(one.to, period.to) }))
    .filter(({ from, to }) => from < to)
    .sort((a, b) => a.from - b.from);
}
