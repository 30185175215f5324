import { expect, it } from "vitest";
import { lessonsOf } from "../../src/lessons/methods.js";
import { makePipeline, pagesOf } from "../support/signals.js";
import { BACKWASH, BLOCKAGE, columnsOf, lessonFrom, taught, times } from "../support/site.js";

const LESSONS = [lessonFrom(BACKWASH, "false", "backwash"), lessonFrom(BLOCKAGE, "real", "blockage")];
const once = (moves, options = {}, rows = 45) => taught(LESSONS, [{ at: 400, moves, rows }], options);
const namesIn = (events) => [...new Set(events.flatMap(({ resembles }) => resembles?.name ?? []))];

it("mutes a look-alike of a false alarm as one incident, and says which verdict did", async () => {
  const events = await once(BACKWASH);
  const muted = events.filter(({ resembles }) => resembles);
  expect(pagesOf(events)).toEqual([]);
  expect(events[0]).toMatchObject({
    severity: "info",
    resembles: { name: "backwash", verdict: "false", lesson: LESSONS[0].id },
  });
  expect(new Set(muted.map(({ incident }) => incident)).size).toBe(1);
});

it.each([
  ["is three times as large", times(3, BACKWASH)],
  ["moves another channel too", { ...BACKWASH, d: 8 }],
  ["goes the other way", times(-1, BACKWASH)],
  ["is a real fault and more", { ...BLOCKAGE, e: -8 }],
])("pages at once, unnamed, for one that %s", async (_, moves) => {
  const events = await once(moves);
  expect([pagesOf(events)[0].row < 404, namesIn(events)]).toEqual([true, []]);
});

it("pages for a muted incident that grows, or does not end", async () => {
  const grown = await taught(LESSONS, [
    { at: 400, moves: BACKWASH },
    { at: 420, moves: times(4, BACKWASH) },
  ]);
  expect([grown[0].severity, pagesOf(grown)[0].row < 450]).toEqual(["info", true]);
  expect(pagesOf(await once(BACKWASH, {}, 1000))[0].summary).toMatch(
    /began like "backwash", but . and . did not come back/,
  );
});

it("pages for another channel's fault during a muted incident", async () => {
  const events = await taught(LESSONS, [
    { at: 400, moves: BACKWASH },
    { at: 410, moves: { e: 2.5 }, rows: 300 },
  ]);
  expect(pagesOf(events)[0].channels).toContain("e");
});

it.each([
  { type: "limit", channel: "a", above: 55 },
  { type: "change", channel: "a", severity: "critical" },
])("never mutes %j", async (watch) => {
  expect(pagesOf(await once(BACKWASH, { config: { defaults: true, watches: { own: watch } } }))[0].watch).toBe("own");
});

it("pages for a real fault every time, by name and as soon as untaught, though it comes daily at one hour", async () => {
  const causes = [0, 1, 2, 3, 4].map((day) => ({ at: 1500 + 1440 * day, moves: BLOCKAGE }));
  const [plain, named] = [
    await taught([], causes, { length: 7500 }),
    await taught(LESSONS, causes, { length: 7500 }),
  ].map(pagesOf);
  expect(plain.length).toBeLessThan(5);
  expect(
    named.map(({ row, resembles }) => [Math.floor((row - 1500) / 1440), (row - 1500) % 1440 < 5, resembles?.name]),
  ).toEqual(causes.map((_, day) => [day, true, "blockage"]));
  expect(named[0].row).toBe(plain[0].row);
});

it("keeps a standing fault's name while it spreads, and yet pages and names a second fault", async () => {
  const lessons = [...LESSONS, lessonFrom({ e: 8 }, "real", "fouling")];
  const blocked = (...more) => taught(lessons, [{ at: 400, moves: BLOCKAGE, rows: 1000 }, ...more], { length: 900 });
  const second = { at: 560, moves: { e: 8 }, rows: 300 };
  expect(namesIn(await blocked(second, { at: 570, moves: { b: 12, d: 12 }, rows: 300 }))).toEqual(["blockage"]);
  const events = await blocked(second);
  expect(namesIn(events)).toEqual(["blockage", "fouling"]);
  expect(pagesOf(events).some(({ row, channels }) => row < 570 && channels.includes("e"))).toBe(true);
});

it("does not mute what has been judged both ways", async () => {
  const events = await taught([...LESSONS, lessonFrom(BACKWASH, "real", "burst", 8)], [{ at: 400, moves: BACKWASH }]);
  expect(pagesOf(events)[0].resembles.name).toBe("burst");
});

it("mutes an alarm as weak as a watch's false ones, until one such is real", async () => {
  const weak = (verdict, i) => ({
    ...LESSONS[0],
    id: `w${i}`,
    name: undefined,
    verdict,
    watch: "e",
    signature: [{ readings: 16, moves: [["e", -2.9, 0, 0, 3]] }],
  });
  const falses = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => weak("false", i));
  const pages = async (lessons, e) =>
    pagesOf(await taught(lessons, [{ at: 400, moves: { e }, rows: 30 }], { config: { trends: false } })).length > 0;
  expect([
    await pages([], 3),
    await pages(falses, 3),
    await pages(falses, 9),
    await pages([...falses, weak("real", 9)], 3),
  ]).toEqual([true, false, true, true]);
});

it("goes on exactly from a checkpoint taken within an incident", async () => {
  const [columns, lessons] = [columnsOf([{ at: 400, moves: BACKWASH, rows: 1000 }], 700), await lessonsOf(LESSONS)];
  const first = makePipeline();
  first.pipeline.teach(lessons);
  first.feed(columns, { to: 420 });
  const [had, second] = [
    first.events.length,
    makePipeline({}, { checkpoints: first.pipeline.checkpoints(), lastSeq: first.events.length }),
  ];
  second.pipeline.teach(lessons);
  expect(second.feed(columns, { from: 420 }).events).toEqual(first.feed(columns, { from: 420 }).events.slice(had));
  expect(pagesOf(second.events)).toHaveLength(1);
});
