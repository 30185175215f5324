// The record's figures, against those that the test works out from the readings that it stored.
import { describe, expect, it } from "vitest";
import { findingsOf } from "../../src/history/record/words.js";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/model/duration.js";
import { MB } from "../../src/model/size.js";
import { Database, databaseFile } from "../../src/store/database.js";
import { Store } from "../../src/store/store.js";
import { eventNumbered } from "../support/agent.js";
import { sentinode, tempFolder, writeTemp } from "../support/command.js";

const DEFAULTS = { maxSize: 500 * MB, keepReadings: 30 * DAY, keepEvents: 365 * DAY };
/** March in Rome, whose clocks go forward on the 29th. */
const MARCH = { from: Date.parse("2026-03-01T00:00+01:00"), to: Date.parse("2026-04-01T00:00+02:00") };
const RANGE = { type: "limit", channel: "room", above: 8, below: 2 };
const at = (local) => Date.parse(`2026-03-${local}+01:00`);
const within = (time, from, to) => time >= at(from) && time < at(to);

/** A cold room, with a fault over midnight, a short one, a frost, and two outages of which one begins out of range. */
function room(time) {
  if (within(time, "12T10:20", "12T13:40") || within(time, "20T06:30", "20T08:10")) return undefined;
  const isWarm = [
    ["05T22:17", "06T03:41"],
    ["09T14:03", "09T14:09"],
    ["20T06:00", "20T06:30"],
    ["29T00:30", "29T04:30"],
  ].some((span) => within(time, ...span));
  const level = isWarm ? 11 : within(time, "15T02:10", "15T02:50") ? 0 : 4.5;
  return Math.round(100 * (level + Math.sin(time / 7e6) + 0.2 * Math.sin(time))) / 100;
}

/** Stores readings as the agent does, and returns them with a way to ask for their record. */
function stored({
  signals = { room },
  paceMs = MINUTE,
  from = MARCH.from - DAY,
  to = MARCH.to + DAY,
  flushMs = 10 * MINUTE,
  limits,
  events = [],
}) {
  const [dataDir, readings] = [tempFolder(), {}];
  const store = new Store(dataDir, { ...DEFAULTS, ...limits });
  store.open();
  store.commit(events, []);
  for (let time = from + 7 * SECOND, step = 1; time < to; time += paceMs, step++) {
    for (const [name, signal] of Object.entries(signals)) {
      const value = signal(time);
      if (value === undefined) continue;
      store.addReading({ name, source: "probe", unit: "°C", onDemand: false }, time, value);
      readings[name] ??= [];
      readings[name].push([time, value]);
    }
    if ((step * paceMs) % flushMs === 0) store.tick(flushMs);
  }
  store.close();
  const ask = (args = ["2026-03"], settings = {}, options = {}) => {
    const config = writeTemp("c.json", {
      gateway: "gw",
      dataDir,
      timezone: "Europe/Rome",
      watches: { range: RANGE },
      ...settings,
    });
    const { status, stdout, stderr } = sentinode(["report", ...args, "--json", "-c", config], options);
    expect([status, stderr]).toEqual([0, ""]);
    return JSON.parse(stdout);
  };
  return { dataDir, readings, ask };
}

/** By local date. Time is counted second by second, with no regard to how the record does it. */
function expected(readings, { isOutside = (value) => value > 8 || value < 2, gapAfterMs = 5 * MINUTE } = {}) {
  const format = new Intl.DateTimeFormat("sv", { timeZone: "Europe/Rome" });
  const [days, dates] = [{}, new Map()];
  const dayOf = (time) => {
    const hour = Math.floor(time / HOUR);
    if (!dates.has(hour)) dates.set(hour, format.format(time));
    days[dates.get(hour)] ??= { values: [], outMs: 0, unsureMs: 0, gapMs: 0 };
    return days[dates.get(hour)];
  };
  for (const [index, [time, value]] of readings.entries()) {
    dayOf(time).values.push(value);
    const next = readings[index + 1]?.[0] ?? time;
    const isGap = next - time > gapAfterMs;
    for (let second = time; second < next && (isGap || isOutside(value)); second += SECOND) {
      if (isGap) dayOf(second).gapMs += SECOND;
      if (isOutside(value)) dayOf(second)[isGap ? "unsureMs" : "outMs"] += SECOND;
    }
  }
  return days;
}

/** Figures from readings are exact, and those from summaries hold the truth between their bounds. */
function expectTrue(days, truths) {
  for (const { date, basis, count, min, mean, max, outOfRange, gapMs } of days) {
    const { values, outMs, unsureMs, ...truth } = truths[date];
    expect([count, min, max], date).toEqual([values.length, Math.min(...values), Math.max(...values)]);
    expect(mean, date).toBeCloseTo(values.reduce((a, b) => a + b) / values.length, 9);
    if (basis === "readings")
      expect([outOfRange, gapMs], date).toEqual([{ leastMs: outMs, mostMs: outMs + unsureMs }, truth.gapMs]);
    expect(outOfRange.leastMs, date).toBeLessThanOrEqual(outMs);
    expect(outOfRange.mostMs, date).toBeGreaterThanOrEqual(outMs + unsureMs);
    expect(Math.abs(gapMs - truth.gapMs), date).toBeLessThanOrEqual(5 * MINUTE);
    if (outMs + unsureMs === 0) expect(outOfRange.mostMs, date).toBe(0);
  }
}

describe("a month's figures", () => {
  it("are those of the readings, day by local day, through a change of the clocks", () => {
    const { readings, ask } = stored({ limits: { keepReadings: 90 * DAY } });
    const {
      days,
      channels: [channel],
      notes,
    } = ask();
    expect([days.length, Date.parse(days[28].to) - Date.parse(days[28].from)]).toEqual([31, 23 * HOUR]);
    expect([channel.basis, channel.days[28].count]).toEqual(["readings", 23 * 60]);
    expectTrue(channel.days, expected(readings.room));
    const month = readings.room.filter(([time]) => time >= MARCH.from && time < MARCH.to).map(([, value]) => value);
    expect([channel.count, channel.max]).toEqual([month.length, Math.max(...month)]);
    expect(channel.mean).toBeCloseTo(month.reduce((a, b) => a + b) / month.length, 9);
    expect(channel.outOfRange).toEqual({ leastMs: (324 + 6 + 40 + 29 + 240) * MINUTE, mostMs: (639 + 101) * MINUTE });
    expect(channel.gaps).toEqual([
      { from: "2026-03-12T09:19:07.000Z", to: "2026-03-12T12:40:07.000Z", ms: 201 * MINUTE, estimated: false },
      { from: "2026-03-20T05:29:07.000Z", to: "2026-03-20T07:10:07.000Z", ms: 101 * MINUTE, estimated: false },
    ]);
    expect(notes.join()).not.toContain("summaries");
  });

  it("are all there with the default settings, when the agent has run for three weeks more", () => {
    const { readings, ask } = stored({ to: MARCH.to + 21 * DAY });
    const {
      channels: [channel],
      notes,
    } = ask();
    expect(channel.days.map(({ basis }) => basis[0]).join("")).toMatch(/^h{22,23}m?r+$/);
    expectTrue(channel.days, expected(readings.room));
    // The night from the 5th to the 6th: 5 h 24 min, which fill four whole hours and touch two more.
    const [fifth, sixth] = channel.days.slice(4, 6).map(({ outOfRange }) => outOfRange);
    expect([fifth.leastMs + sixth.leastMs, fifth.mostMs + sixth.mostMs]).toEqual([235 * MINUTE, 365 * MINUTE]);
    expect(channel.gaps[0]).toEqual({
      from: "2026-03-12T09:00:00.000Z",
      to: "2026-03-12T13:00:00.000Z",
      ms: 200 * MINUTE,
      estimated: true,
    });
    expect(notes[0]).toMatch(/^The figures of 1 Mar to 2\d Mar, marked \(h\), come from hourly summaries/);
  });

  it("come from minutes where only those and the hours are left", () => {
    const { dataDir, readings, ask } = stored({
      paceMs: 20 * SECOND,
      flushMs: HOUR,
      limits: { keepReadings: 90 * DAY },
    });
    const db = new Database(databaseFile(dataDir));
    db.run("DELETE FROM blocks WHERE first < ?", at("11T00:00"));
    db.close();
    const {
      channels: [channel],
      notes,
    } = ask();
    expect(channel.days.slice(0, 10).map(({ basis }) => basis)).toEqual(Array(10).fill("minutes"));
    expectTrue(channel.days, expected(readings.room, { gapAfterMs: 2 * MINUTE }));
    expect(channel.days[8].outOfRange).toEqual({ leastMs: 5 * MINUTE, mostMs: 7 * MINUTE });
    expect(notes[0]).toContain("marked (m), come from summaries of minutes");
  });

  it("lose no hour in a database so small that readings go before they are due to be summed up", () => {
    const others = Array.from({ length: 15 }, (_, i) => [`other${i}`, (time) => Math.sin(time + i)]);
    const { readings, ask } = stored({
      signals: { room, ...Object.fromEntries(others) },
      flushMs: 4 * HOUR,
      limits: { maxSize: 1.2 * MB },
    });
    const [channel] = ask(["2026-03", "--channel", "room"]).channels;
    expect(channel.days[29].basis).toBe("hours");
    expectTrue(channel.days, expected(readings.room));
  });

  it("keep a reading a day, which is too old to keep before enough have come to be summed up", () => {
    const { readings, ask } = stored({
      paceMs: DAY,
      flushMs: DAY,
      from: MARCH.from + 9 * HOUR,
      to: MARCH.to + 7 * DAY,
    });
    const [channel] = ask().channels;
    expect([channel.days[0].basis, channel.gapMs]).toEqual(["hours", 9 * HOUR]);
    expect(channel.days.map(({ mean }) => mean)).toEqual(readings.room.slice(0, 31).map(([, value]) => value));
  });

  it("need no memory for the readings: those of each second fit a heap that could not hold them", () => {
    const { readings, ask } = stored({ ...MARCH, paceMs: SECOND, flushMs: HOUR, limits: { keepReadings: 90 * DAY } });
    const [channel] = ask(["2026-03"], {}, { env: { NODE_OPTIONS: "--max-old-space-size=24" } }).channels;
    expect([channel.count, channel.basis]).toEqual([readings.room.length, "readings"]);
    expect(channel.count).toBeGreaterThan(2.5e6);
  });

  it("say that summarised hours straddle midnight in a zone of half hours, and hide no extreme", () => {
    const spike = (time) => (time === Date.parse("2026-03-03T00:10:07+05:30") ? 30 : 4);
    const { ask } = stored({ signals: { room: spike }, flushMs: HOUR, limits: { keepReadings: 5 * DAY } });
    const {
      channels: [{ days }],
      notes,
    } = ask(["2026-03", "--timezone", "Asia/Kolkata"]);
    expect(days.slice(0, 4).map(({ max, count }) => [max, count])).toEqual([
      [4, 1440],
      [30, 1440],
      [30, 1440],
      [4, 1440],
    ]);
    expect(notes.join()).toContain("midnight falls within a summarised hour");
  });
});

describe("a day's figures", () => {
  const day = { from: at("08T12:00"), to: at("10T12:00") };

  it("count time past a limit with a condition only towards the most", () => {
    const { ask } = stored({ ...day, signals: { room, running: () => 1 } });
    const { channels, notes } = ask(["2026-03-09"], { watches: { range: { ...RANGE, when: "running == 1" } } });
    expect(channels.map(({ outOfRange }) => outOfRange)).toEqual([{ leastMs: 0, mostMs: 6 * MINUTE }, undefined]);
    expect(notes.join()).toContain("applies only under a condition");
    expect(findingsOf({ channels, incidents: [], silences: [] })[0]).toContain("room (perhaps while it did not apply)");
  });

  it("count the time in a state, of text or of a named value", () => {
    const isOpen = (time) => within(time, "09T09:00", "09T09:25");
    const { ask } = stored({
      ...day,
      signals: { door: (time) => Number(isOpen(time)), mode: (time) => (isOpen(time) ? "Fault" : "run") },
    });
    const { channels } = ask(["2026-03-09"], {
      channels: { door: { states: { 0: "closed", 1: "open" } } },
      watches: {
        door: { type: "limit", channel: "door", is: "open" },
        mode: { type: "limit", channel: "mode", is: "fault" },
      },
    });
    expect(channels.map(({ outOfRange }) => outOfRange)).toEqual(
      Array(2).fill({ leastMs: 25 * MINUTE, mostMs: 25 * MINUTE }),
    );
    expect(channels[1].days[0].texts).toEqual(["run", "Fault"]);
  });

  it("show a limited channel that never spoke as one gap, and take another length of gap", () => {
    const { ask } = stored({
      ...day,
      signals: { other: (time) => (within(time, "09T09:00", "09T09:25") ? undefined : 1) },
    });
    const gaps = (...args) => ask(["2026-03-09", ...args]).channels.map(({ name, gapMs }) => [name, gapMs]);
    expect(gaps()).toEqual([
      ["other", 26 * MINUTE],
      ["room", DAY],
    ]);
    expect(gaps("--gap", "30m")).toEqual([
      ["other", 0],
      ["room", DAY],
    ]);
  });

  it("take a limit that was not noted from the alarm that names it, and say so", () => {
    const limit = { type: "limit", watch: "range", channels: ["room"], evidence: { limit: 5 } };
    const events = [
      eventNumbered(1, { ...limit, kind: "above", time: at("09T11:00") }),
      eventNumbered(2, { ...limit, kind: "cleared", severity: "info", incident: "gw:e:1", time: at("09T12:00") }),
    ];
    const { ask } = stored({
      ...day,
      events,
      signals: { room: (time) => (Math.floor(time / HOUR) % 12 === 10 ? 6 : 4) },
    });
    const {
      channels: [channel],
      notes,
      incidents,
    } = ask(["2026-03-09"]);
    expect(
      channel.limits.filter(({ side }) => side === "above").map(({ value, known, to }) => [value, known, to]),
    ).toEqual([
      [5, "alarm", "2026-03-09T11:00:00.000Z"],
      [8, "assumed", "2026-03-09T23:00:00.000Z"],
    ]);
    expect(channel.outOfRange).toEqual({ leastMs: HOUR, mostMs: HOUR });
    expect(notes.join()).toContain("The gateway did not note its limits at the time");
    expect(incidents).toMatchObject([{ state: "unknown", entries: [{ kind: "above" }, { kind: "cleared" }] }]);
  });
});
