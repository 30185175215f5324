import { expect, it } from "vitest";
import { makePipeline, noise, pagesOf, START } from "../support/signals.js";

const HOUR = 3_600_000;
const PAIR = { type: "change", cheap: "cheap", expensive: "lab", budget: 0.1 };
const within =
  (size, ...spans) =>
  (day) =>
    spans.some(([from, to]) => day >= from && day < to) ? size : 0;

/** Hourly city air with two rush hours and weather. `air` adds to both sensors, and `fault` to the cheap one alone. */
function play({ air = () => 0, fault = () => 0, isAway = () => false, gain = 100, days = 60, ...more }) {
  const { restartsEvery = Number.POSITIVE_INFINITY, config = { watches: { air: PAIR } } } = more;
  const [weather, gusts, cheapNoise, labNoise] = [noise(1, 0.97), noise(2, 0.5), noise(3, 0.6), noise(4)];
  const events = [];
  let [run, reads, share] = [makePipeline(config), 0, 0];
  for (let hour = 0; hour < days * 24; hour++) {
    const [day, time] = [hour / 24, START + hour * HOUR];
    const rush = Math.max(Math.sin((Math.PI * (hour - 6)) / 6), 0);
    const quantity = 2 + 0.35 * weather() + rush * (2 + 0.8 * gusts()) + 0.3 * gusts() + air(day);
    const lab = quantity + 0.05 * labNoise();
    run.row = day;
    run.push(time, { cheap: 1000 + gain * (quantity + 0.25 * cheapNoise() + fault(day)) });
    if (run.requests.splice(0).length > 0) {
      share = Math.max(share, ++reads / (hour + 1));
      run.push(time, { lab: isAway(day) ? null : lab });
    }
    events.push(...run.events.splice(0));
    if (hour % restartsEvery === restartsEvery - 1)
      run = makePipeline(config, { checkpoints: run.pipeline.checkpoints(), lastSeq: events.length });
  }
  const pages = pagesOf(events).filter(({ type }) => type === "change");
  return { events, pages, share, told: pages.map(({ row, evidence }) => [Math.floor(row), evidence?.settled]) };
}

const TWICE = [
  [30, 34],
  [48, 52],
];
const soon = (outcome) => TWICE.map(([from]) => [expect.toBeOneOf([from, from + 1]), outcome]);

it("is quiet on ordinary air", () => {
  expect(play({}).pages).toEqual([]);
});

it.each([100, -100])("pages for each spell of bad air, in the expensive sensor's unit, at a gain of %d", (gain) => {
  const { told, pages, events, share } = play({ air: within(2.2, ...TWICE), gain });
  expect(told).toEqual(soon("quantity"));
  expect(pages[0].summary).toMatch(
    /^lab is at [3-7]\.\d+, where it averages [23]\.\d+: cheap .*; confirmed by \d+ reads/,
  );
  expect(pages[0].evidence.reads).toBeGreaterThanOrEqual(3);
  expect(events.filter(({ resolved }) => resolved).map(({ row }) => row > 34 && row < 56)).toEqual([true, true]);
  expect(share).toBeLessThanOrEqual(0.1);
});

it.each([2.2, -2.2])("calls each fault of the cheap sensor alone drift, and gives its size of %d", (size) => {
  const { told, pages, events } = play({ fault: within(size, ...TWICE) });
  expect(events.filter(({ resolved, reason }) => resolved && reason === "recovery")).toHaveLength(2);
  expect(told).toEqual(soon("sensor"));
  for (const { kind, evidence } of pages)
    expect([kind, Math.abs(evidence.drift - 100 * size) < 70]).toEqual(["drift", true]);
});

it("tells bad air for what it is after a fault of the cheap sensor, whether that faded or stayed", () => {
  const air = within(2.5, [70, 74]);
  for (const fault of [(day) => (day < 30 ? 0 : Math.max(2.2 - (day - 30) / 3, 0)), within(2.2, [30, 80])])
    expect(play({ air, fault, days: 76 }).told.map(([, outcome]) => outcome)).toEqual(["sensor", "quantity"]);
});

it("pages on the cheap sensor's word when the expensive one is away, and once for each outage", () => {
  const { told, pages, events } = play({ air: within(2.2, ...TWICE), isAway: within(1, [27, 35], [48, 53]) });
  expect(told).toEqual(soon("unconfirmed"));
  expect(pages[0].summary).toMatch(/; unconfirmed, with no read of lab$/);
  expect(pagesOf(events).filter(({ kind }) => kind === "expensive-failed")).toHaveLength(2);
});

it("pages at once for a step that comes just after the analyser has failed", () => {
  const draw = noise(5);
  const run = makePipeline({ watches: { air: PAIR } });
  for (run.row = 0; run.row < 1300; run.row++) {
    const [time, isAway] = [START + 1000 * run.row, run.row > 1000];
    const hasFailed = run.events.length > 0;
    run.push(time, { cheap: draw() + (hasFailed ? 20 : 0) });
    if (run.requests.splice(0).length > 0) run.push(time, { lab: isAway ? null : draw() });
  }
  const [outage, step] = pagesOf(run.events);
  expect([outage.kind, step.evidence.settled, step.row - outage.row < 10]).toEqual([
    "expensive-failed",
    "unconfirmed",
    true,
  ]);
});

it("pages once for a fault that comes and goes slowly, however many reads it has", () => {
  const fault = (day) => 3 * Math.max(0, Math.min(day - 30, 1, (36 - day) / 2));
  const config = { watches: { air: { ...PAIR, budget: 1 } } };
  const { pages, events } = play({ fault, config, days: 45 });
  expect(pages.map(({ kind }) => kind)).toEqual(["drift"]);
  expect(events.filter(({ resolved }) => resolved).map(({ row }) => row)).toEqual([expect.closeTo(36, -0.5)]);
});

it("does not page for an analyser that is away for an hour or two each night", () => {
  expect(pagesOf(play({ isAway: (day) => day % 1 < 2 / 24 }).events)).toEqual([]);
});

it("does not wait for a budget that is spent", () => {
  const config = { watches: { air: { ...PAIR, budget: 0.001 } } };
  const { told, share } = play({ air: within(2.2, ...TWICE), config });
  expect([told, share <= 0.001]).toEqual([soon("unconfirmed"), true]);
});

it("says the same though it is restarted every few hours", () => {
  const story = { air: within(2.2, TWICE[0]), fault: within(2.2, TWICE[1]), days: 54 };
  const words = ({ pages }) => pages.map(({ row, summary }) => [row, summary]);
  expect(words(play({ ...story, restartsEvery: 3 }))).toEqual(words(play(story)));
  expect(play(story).told.map(([, outcome]) => outcome)).toEqual(["quantity", "sensor"]);
});

it.each([
  ["air", "trend", "quantity"],
  ["fault", "drift", "sensor"],
])("settles a creep of the %s", (cause, kind, settled) => {
  const config = { watches: { air: PAIR }, unusual: false };
  const { events } = play({ [cause]: (day) => Math.max(day - 30, 0) / 2, config, days: 45 });
  expect(events.find(({ watch }) => watch === "cheap-trend")).toMatchObject({ kind, evidence: { settled } });
});
