/** What a gateway's answers must hold before they are printed. Later releases may add keys. */
import * as z from "zod";
import { MOST_PLOTTED_CHANNELS } from "../../display/event-detail.js";
import { eventSchema } from "../../model/event-schema.js";
import { MOST_PIXELS } from "../../model/picture.js";
import { END_OF_TIME } from "../../store/queries.js";
import { PAGE_EVENTS } from "../events/report.js";
import { MOST_POINTS } from "../show/report.js";

const MOST_ROWS = 20_000;
const MOST_PLACES = 2048;
const MOST_STATES = 100;

const text = z.string().max(10_000);
/** A table pads each row to its widest cell, so what stands in a column is kept shorter. */
const name = z.string().max(1000);
const count = z.number().nonnegative();
/** JSON has null for a number that is not finite. */
const figure = z.number().nullish();
const instant = z.number().min(-END_OF_TIME).max(END_OF_TIME);
const time = name.refine((value) => !Number.isNaN(Date.parse(value)));
const list = <Item extends z.ZodType>(item: Item, most: number = MOST_ROWS): z.ZodArray<Item> =>
  z.array(item).max(most);

const regime = z
  .object({
    ...{ mean: figure, noise: figure, ratePerHour: figure, slopePerDay: figure },
    shares: z.record(name, figure).optional(),
  })
  .optional();

const event = eventSchema.extend({
  ...{ id: name, watch: name, channels: list(name), summary: text, before: regime, after: regime, value: figure },
  ...{ detectedAt: time, onsetAt: time.optional() },
  weights: list(z.number().min(-2).max(2)).optional(),
});

const incident = z.object({
  ...{ id: name, state: name, pages: count },
  acknowledged: z.object({ at: time, note: text.optional() }).optional(),
  alarms: list(z.object({ severity: name, since: time, watch: name, summary: text, pagesAt: time.optional() })),
});

const watch = z.object({
  ...{ name, type: name, phase: name, channels: list(name), unit: name.optional() },
  ...{ progress: figure, level: figure, noise: figure },
  when: z.object({ text, state: name }).optional(),
  spending: z.object({ ticks: count, reads: count, budget: figure }).optional(),
  energy: z.object({ usedWh: z.number(), savedWh: z.number() }).optional(),
});

const source = z.object({
  ...{ name, type: name, readings: count, lastReadingAt: instant.optional(), unread: text.optional() },
  skipped: z.record(name, count),
});

const snapshot = z.object({
  ...{ gateway: name, version: name, configVersion: count, startedAt: instant, takenAt: instant, readings: count },
  sources: list(source),
  channels: list(z.object({ name, role: name, formula: text.optional() })).optional(),
  watches: list(watch),
  troubles: list(z.object({ since: instant, summary: text })),
  uplink: z.object({ broker: name, protocol: name.optional(), problem: text.optional(), bytesSent: count }).optional(),
});

export const statusAnswer = z.object({
  ...{ gateway: name, dataDir: name, maxBytes: count, hasRun: z.boolean(), running: z.boolean() },
  ...{ backlog: count, refused: count, databaseBytes: count },
  snapshot: snapshot.optional(),
  refusals: list(z.object({ event, reason: text })),
  incidents: list(incident).optional(),
  silences: list(z.object({ id: name, until: time, note: name.optional(), holding: list(text) })),
});

export const incidentsAnswer = z.object({ open: list(incident).optional(), isRunning: z.boolean() });

export const eventsAnswer = z.object({
  events: list(event, PAGE_EVENTS),
  hasMore: z.boolean(),
  lastSeq: z.int().nonnegative(),
  watches: list(name).optional(),
});

const trace = z
  .object({
    ...{ channel: name, unit: name.optional(), stepMs: count },
    states: list(text, MOST_STATES).optional(),
    points: list(z.tuple([instant, z.number()], z.number()), 2 * MOST_POINTS),
  })
  .refine(({ states, points }) => !states || points.every(([, state]) => state in states));

const side = z.int().positive();
const layout = z.union([
  z.strictObject({ width: side, height: side }).refine(({ width, height }) => width * height <= MOST_PIXELS),
  z.strictObject({ places: list(z.tuple([z.number(), z.number()]), MOST_PLACES).min(1) }),
]);

export const showAnswer = z.object({
  ...{ event, explanation: event.optional(), from: instant, to: instant },
  outcome: z.discriminatedUnion("state", [
    z.object({ state: z.literal("open"), pagesAt: time.optional() }),
    z.object({ state: z.literal("resolved"), by: name, at: time, summary: text }),
    z.object({ state: z.enum(["unpaged", "unknown"]) }),
  ]),
  traces: list(trace, MOST_PLOTTED_CHANNELS),
  picture: z.object({ layout, before: list(figure, MOST_PIXELS), after: list(figure, MOST_PIXELS) }).optional(),
});
