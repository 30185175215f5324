import { describe, expect, it } from "vitest";
import { pipelineSchema } from "../../src/config/pipeline-schema.js";
import { actionSchema } from "../../src/model/action.js";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { makePipeline, noise, pagesOf, START } from "../support/signals.js";

const WARM = { type: "limit", channel: "room", above: 8 };
const CLEAN = { channels: ["room*"], days: ["fri"], from: "16:00", to: "19:00" };
const FRIDAY = 4 * 24;

/** A cold room that is read each minute. Times are in hours since a Monday's midnight. */
function site(config, { seed = 1, stepMs = MINUTE } = {}) {
  const draw = noise(seed);
  const it = { events: [], ms: 0, run: makePipeline(config), config };
  const collect = () => it.events.push(...it.run.events.splice(0));
  const hourOf = ({ detectedAt }) => Math.round((Date.parse(detectedAt) - START) / (HOUR / 100)) / 100;
  return Object.assign(it, {
    /** A level may be a function of the hour. */
    until(hour, room = 4, more = {}) {
      for (; it.ms < hour * HOUR; it.ms += stepMs) {
        const level = typeof room === "function" ? room(it.ms / HOUR) : room;
        it.run.push(START + it.ms, { room: level + 0.2 * draw(), ...more });
      }
      collect();
      return it;
    },
    act(action) {
      it.run.pipeline.act(actionSchema.parse(action), START + it.ms);
      collect();
      return it;
    },
    ack: (more) => it.act({ action: "ack", incident: it.open()[0].id, ...more }),
    silence: (forTime, more) =>
      it.act({ action: "silence", channels: ["room"], for: forTime, id: `s${it.ms}`, ...more }),
    /** With `sources`, as an agent has them, they get a moment to speak first. */
    restart(hours = 0, sources = undefined) {
      const checkpoints = it.run.pipeline.checkpoints();
      it.run = makePipeline(it.config, { checkpoints, sources, lastSeq: it.events.length });
      it.ms += hours * HOUR;
      return it;
    },
    reload(next) {
      it.config = next;
      it.run.reconfigure(next);
      return it;
    },
    open: () => it.run.pipeline.incidents(),
    pages: () => pagesOf(it.events).map((event) => `${hourOf(event)} ${event.reason}`),
    pageHours: () => pagesOf(it.events).map(hourOf),
    resolved: () => it.events.filter(({ resolved }) => resolved),
  });
}
const limited = (more = {}, watch = {}) => site({ watches: { warm: { ...WARM, ...watch } }, trends: false, ...more });

describe("reminders", () => {
  it("come until the incident is acknowledged, through a restart, and again for the next one", () => {
    const room = limited({ remind: "1h" }).until(1).until(2.5, 14).restart().until(3.5, 15);
    expect(pagesOf(room.events).at(-1).summary).toMatch(
      /^room is above 8: 1[45]\.\d, for 2 h; nobody has ack.* in 2 h$/,
    );
    room.ack({ note: "on my way" }).restart().until(9, 14);
    expect(room.open()).toMatchObject([{ state: "acknowledged", acknowledged: { note: "on my way" }, pages: 3 }]);
    room.until(10).until(11.5, 14).until(14);
    expect(room.pages()).toEqual(["1 limit", "2 reminder", "3 reminder", "10 limit", "11 reminder"]);
    expect(room.events.find(({ kind }) => kind === "acknowledged")).toMatchObject({
      ...{ watch: "operator", note: "on my way", incident: room.events[0].id, severity: "info" },
    });
  });

  it("begin again when an acknowledged incident gets worse", () => {
    const room = limited({ remind: "1h" }, { worseBy: 5 }).until(1).until(1.5, 10).ack().until(4, 10).until(5.5, 15);
    expect([room.pages(), room.open()[0].state]).toEqual([["1 limit", "4 limit", "5 reminder"], "open"]);
  });

  it("are one after an outage, however many were missed", () => {
    const room = limited({ remind: "1h" }).until(1).until(1.5, 14).restart(10).until(13, 14);
    expect(room.pages()).toEqual(["1 limit", "11.5 reminder", "12.5 reminder"]);
  });

  it("follow a watch's own setting, and a reload", () => {
    const room = limited({ remind: "1h" }, { remind: false }).until(1).until(4, 14);
    room.reload({ ...room.config, watches: { warm: { ...WARM, remind: "2h" } } }).until(6.5, 14);
    expect(room.pages()).toEqual(["1 limit", "4 reminder", "6 reminder"]);
  });

  it("stop while the long memory waits to be sure of a recovery, and begin again if the fault returns", () => {
    const daily = (more) => (hour) => 4 + more + Math.sin((2 * Math.PI * hour) / 24);
    const room = site(
      { watches: { odd: { type: "unusual", channel: "room" } }, remind: "30m" },
      { stepMs: 5 * MINUTE },
    );
    room.until(400, daily(0)).until(401.2, daily(8)).until(404, daily(0));
    expect([room.open().length, room.pageHours().at(-1) < 401.7]).toEqual([1, true]);
    expect(room.until(405, daily(8)).pages().at(-1)).toMatch(/^404\.\d+ reminder/);
  });

  it("wait for no gap when an acknowledged incident gets worse", () => {
    const worsening = (isAcknowledged) => {
      const room = site({ trends: false }).until(5).until(5.5, 9).until(5.8, 20);
      return (isAcknowledged ? room.ack() : room).until(5.9, 35).open();
    };
    expect(worsening(false)).toMatchObject([{ pages: 2, alarms: [{ pagesAt: expect.any(String) }] }]);
    expect(worsening(true)).toMatchObject([{ pages: 3, state: "open" }]);
  });

  it("go on in the same incident when the probe is calibrated", () => {
    const room = limited({ remind: "1h" }, { for: "30m" }).until(1).until(2, 14);
    room.reload({ ...room.config, channels: { room: { offset: 1 } } }).until(3, 14);
    expect([room.pages(), room.resolved()]).toEqual([["1.5 limit", "2.5 reminder"], []]);
  });

  it("refuses to acknowledge what is not open, or to accept a limit", () => {
    const room = limited().until(1).until(2, 14);
    expect(() => room.ack({ accept: true })).toThrow(/no change that could be accepted/);
    expect(() => room.until(3).act({ action: "ack", incident: room.events[0].id })).toThrow(/is no open incident/);
  });
});

describe("an accepted level", () => {
  const cycling = (level) => (hour) => level + Math.sin((2 * Math.PI * hour) / 24);

  it.each([
    ["a step", (hour) => (hour < 400 ? 4 : 9)],
    ["a slow rise", (hour) => 4 + 5 * Math.min(Math.max(hour - 380, 0) / 30, 1)],
  ])("resolves %s, pages no more for it, and still pages for a further one", (_, level) => {
    const room = site({}, { stepMs: 5 * MINUTE }).until(412, (hour) => cycling(level(hour))(hour));
    const had = room.pages().length;
    expect(room.open()).toHaveLength(1);
    room.ack({ accept: true, note: "new set point" });
    expect([room.open(), room.events.at(-1)]).toMatchObject([[], { kind: "new-usual", resolved: true }]);
    room.restart().until(700, cycling(9));
    expect(room.pages().slice(had)).toEqual([]);
    expect(room.until(702, cycling(16)).pageHours().slice(had)).toEqual([expect.closeTo(700.2, 0)]);
  });

  it("pages for a further change while a limit keeps its incident open", () => {
    const room = site({ watches: { room: { type: "change", channel: "room" }, warm: WARM }, trends: false });
    room.until(5).until(6, 10).ack({ accept: true }).until(9, 10).until(10, 16);
    expect([room.pages().at(-1), room.open()[0].state]).toEqual([expect.stringMatching(/^9\.\d+ worse/), "open"]);
  });

  it("does not page when it goes back after all", () => {
    const room = site({}).until(100).until(101, 9).ack({ accept: true }).until(130, 9).until(200);
    expect(room.pages()).toEqual([expect.stringMatching(/^100\.\d+ new/)]);
  });
});

describe("a silence for a time", () => {
  it("stores what passes in it, and pages for what still stands at its end", () => {
    const room = limited().until(1).silence("2h", { note: "defrosting" }).until(1.5, 14).until(2).restart();
    room.until(2.5, 14);
    expect(room.run.pipeline.silences()).toMatchObject([{ note: "defrosting", holding: [/above 8/] }]);
    room.until(4, 14).until(5);
    expect(room.events.map(({ kind, reason }) => `${kind} ${reason}`)).toEqual([
      ...["silenced undefined", "above silenced", "cleared recovery", "above silenced"],
      ...["silence-ended undefined", "above limit", "cleared recovery"],
    ]);
    expect(room.pages()).toEqual(["3 limit"]);
    expect(pagesOf(room.events)[0].summary).toMatch(/, for 60 min; this still stands now that its silence is over$/);
    expect(room.resolved().map(({ incident }) => incident)).toEqual([pagesOf(room.events)[0].id]);
  });

  it("holds an open incident's reminders and worsening, and pages in that incident at its end", () => {
    const room = limited({ remind: "1h" }, { worseBy: 5 }).until(1).until(1.5, 10).silence("3h").until(3, 20);
    expect(room.open()).toMatchObject([{ state: "silenced" }]);
    room.until(6, 20).silence("1h").until(6.5).until(8);
    expect(room.pages()).toEqual(["1 limit", "4.5 unsilenced", "5.5 reminder"]);
    expect(new Set([...pagesOf(room.events), ...room.resolved()].map(({ incident }) => incident)).size).toBe(1);
    expect(room.resolved()).toHaveLength(1);
  });

  it("pages at once when it is ended by hand, unless another still covers the alarm", () => {
    const room = limited().until(1).silence("5h", { id: "a" }).silence("2h", { id: "b" }).until(2, 14);
    expect(room.act({ action: "unsilence", silence: "a" }).pages()).toEqual([]);
    expect(room.act({ action: "unsilence", silence: "room", note: "done" }).pages()).toEqual(["2 limit"]);
    expect(() => room.act({ action: "unsilence", silence: "a" })).toThrow(/no silence a is in force/);
  });

  it("pages after a restart for a fault whose silence ran out meanwhile", () => {
    expect(limited().until(1).silence("1h").until(1.5, 14).restart(5).until(7, 14).pages()).toEqual(["6.5 limit"]);
  });

  it.each([
    [{ channels: ["ROOM"] }, ["door"]],
    [{ watches: ["do*"] }, ["warm"]],
    [{ devices: ["board"] }, []],
  ])("covers %j and nothing else", (scope, paged) => {
    const room = limited({ watches: { warm: WARM, door: { type: "limit", channel: "open", above: 0.5 } } });
    room
      .until(1, 4, { open: 0 })
      .act({ action: "silence", for: "2h", ...scope })
      .until(2, 14, { open: 1 });
    expect(pagesOf(room.events).map(({ watch }) => watch)).toEqual(paged);
  });

  it("covers a probe that is unplugged in it, and pages if that is still silent at its end", () => {
    const room = limited().until(1, 4, { other: 1 }).silence("2h");
    for (; room.ms < 4 * HOUR; room.ms += MINUTE) room.run.push(START + room.ms, { other: room.ms % 7 });
    expect(pagesOf(room.until(0).events).map(({ kind }) => kind)).toEqual(["silent"]);
    expect(room.pageHours()).toEqual([3]);
  });

  it("is not lengthened by the clock being set back, nor by coming late", () => {
    const room = limited()
      .until(1)
      .silence("2h", { at: new Date(START).toISOString() });
    room.run.pipeline.clockJumped(-DAY);
    for (; room.ms < 2.1 * HOUR; room.ms += MINUTE) room.run.push(START + room.ms - DAY, { room: 14 });
    expect(room.until(0).pageHours()).toEqual([2 - 24]);
  });

  it("refuses a name that nothing has, and does an action once", () => {
    const room = limited().until(1);
    expect(() => room.silence("1h", { channels: ["room", "rom"] })).toThrow(/nothing is called rom/);
    expect(room.silence("1h").silence("1h").events).toHaveLength(1);
  });
});

describe("the end of a silence", () => {
  const watches = { room: { type: "change", channel: "room" }, fan: { type: "change", channel: "fan" } };

  it("pages for a change at once, though its device's incident is in a gap", () => {
    const room = site({ watches, trends: false }).until(5, 4, { fan: 30 }).silence("1h");
    room.until(5.8, 14, { fan: 30 }).until(7, 14, { fan: 10 });
    expect(room.pages()).toEqual([expect.stringMatching(/^5\.\d+ new/), "6 unsilenced"]);
  });

  it("pages for a critical limit in its own words, beside the change that began with it", () => {
    const warm = { ...WARM, for: "5m", severity: "critical" };
    const room = site({ watches: { room: watches.room, warm }, trends: false });
    room.until(5).until(6, 14).silence("1h").until(8, 14);
    expect(pagesOf(room.events).slice(2)).toMatchObject([{ watch: "warm", severity: "critical" }]);
  });

  it("does not page for what recovered while the agent was stopped", () => {
    const room = limited().until(1).silence("5h").until(2, 14).restart(1, ["board"]);
    expect(room.act({ action: "unsilence", silence: "room" }).until(4).pages()).toEqual([]);
  });
});

describe("a page that fell due while the agent was stopped", () => {
  const draw = noise(2);
  const fanAt = (level) => ({
    get fan() {
      return level + 0.2 * draw();
    },
  });

  /** The fan has paged, and the room's page waits for the gap. */
  function owing(more = {}) {
    const watches = { room: { type: "change", channel: "room" }, fan: { type: "change", channel: "fan" } };
    const room = site({ watches, trends: false, ...more }, { stepMs: MINUTE / 6 });
    room.until(1, 4, fanAt(30)).until(1.05, 4, fanAt(10)).until(1.08, 14, fanAt(10));
    expect(room.events.map(({ reason }) => reason)).toEqual(["new", "delayed"]);
    return room.restart(0.92, ["board"]);
  }

  it("is held by a silence that was set meanwhile", () => {
    expect(owing().silence("1h").until(4, 14, fanAt(10)).pages().slice(1)).toEqual(["3 unsilenced"]);
  });

  it("is held by a weekly silence that began meanwhile", () => {
    const room = owing({ silences: { clean: { channels: "room", from: "01:30", to: "03:00" } } });
    expect(room.until(4, 14, fanAt(10)).pages().slice(1)).toEqual(["3 unsilenced"]);
  });

  it("is not acknowledged by someone who cannot have seen it", () => {
    const room = owing({ remind: "1h" }).ack().until(3.5, 14, fanAt(10));
    expect(room.pages().slice(1)).toEqual(["2 another", "3 reminder"]);
  });
});

describe("a door that closes within its `for`", () => {
  it.each([
    ["a restart", (door) => door.restart()],
    ["an edit", (door) => door.reload({ ...door.config, watches: { warm: { ...WARM, for: "2h" } } })],
  ])("is saved as closed after %s, so that a kill does not bring it back open", (_, renew) => {
    const door = renew(limited({}, { for: "1h" }).until(1).until(1.1, 14));
    expect(door.until(1.2).run.pipeline.hasUnsaved).toBe(true);
  });
});

describe("a weekly silence", () => {
  const cleaned = (hour) => (hour % 168 >= FRIDAY + 16.5 && hour % 168 < FRIDAY + 18 ? 14 : 4);

  it("is not learned as usual, so the same warmth on another day pages, and so does one that outlasts it", () => {
    const room = site({ silences: { clean: CLEAN } }, { stepMs: 5 * MINUTE });
    const [tuesday, friday] = [5 * 168 + 24 + 16.5, 6 * 168 + FRIDAY + 16.5];
    room
      .until(2 * 168 + FRIDAY + 17, cleaned)
      .restart()
      .until(tuesday, cleaned);
    expect(room.run.pipeline.roles()[0].usual[1]).toBeLessThan(6);
    expect(room.events.filter(({ reason }) => reason === "silenced").length).toBeGreaterThanOrEqual(5);
    room
      .until(tuesday + 1.5, 14)
      .until(friday, cleaned)
      .until(friday + 6, 14)
      .until(friday + 30);
    expect(room.pageHours()).toEqual([expect.closeTo(tuesday + 0.2, 0), friday + 2.5]);
    expect(room.open()).toEqual([]);
  });

  it("does not hide a slow fault that began in it", () => {
    const friday = 2 * 168 + FRIDAY + 16;
    const room = site({ silences: { clean: CLEAN } }).until(friday + 8, (hour) => 4 + Math.max(hour - friday, 0));
    expect(room.pageHours()[0]).toBeCloseTo(friday + 3, 0);
  });

  it("keeps to the gateway's zone through the change to summer time, and may pass midnight", () => {
    const night = { channels: "room", days: "Saturday", from: "22:00", to: "06:00" };
    const room = site({ watches: { warm: WARM }, trends: false, timezone: "Europe/Rome", silences: { night } });
    const saturday = (Date.UTC(2025, 2, 29) - START) / HOUR;
    room.ms = (saturday + 20) * HOUR;
    expect(
      room
        .until(saturday + 21.1)
        .until(saturday + 31, 14)
        .pageHours(),
    ).toEqual([saturday + 28]);
  });

  it("judges a door that speaks only on change by the times at which things happened", () => {
    const watches = { door: { type: "limit", channel: "room", above: 0.5, for: "5m" } };
    const run = makePipeline({
      watches,
      trends: false,
      silences: { clean: CLEAN },
      channels: { room: { silentAfter: "30d" } },
    });
    for (const [hour, room] of [
      [0, 0],
      [15.95, 1],
      [16.5, 0],
      [17, 1],
      [21, 0],
    ])
      run.push(START + (FRIDAY + hour) * HOUR, { room });
    expect(pagesOf(run.events).map(({ detectedAt }) => detectedAt)).toEqual(["2025-01-10T19:00:00.000Z"]);
  });

  it("can be ended for this week alone, and ends when it is taken out of the configuration", () => {
    const room = limited({ silences: { clean: CLEAN } }).until(FRIDAY + 17, cleaned);
    room
      .act({ action: "unsilence", silence: "clean" })
      .restart()
      .until(168 + FRIDAY + 17, cleaned);
    room.reload({ ...room.config, silences: {} }).until(2 * 168, cleaned);
    expect(room.pageHours()).toEqual([FRIDAY + 17, 168 + FRIDAY + 17]);
  });

  it.each([
    ["mon-fri", "mon,tue,wed,thu,fri"],
    ["Sat - Mon", "sat,sun,mon"],
    ["tue, Thursday", "tue,thu"],
  ])("reads the days %s", (days, list) => {
    expect(String(pipelineSchema.parse({ silences: { clean: { ...CLEAN, days } } }).silences.clean.days)).toBe(list);
  });

  it("does not begin while the clock is doubtful", () => {
    const room = limited({ silences: { clean: CLEAN } });
    room.run.pipeline.setTimeDoubtful(true);
    expect(room.until(168, cleaned).pageHours()).toEqual([FRIDAY + 16.5]);
  });

  it.each([
    [{ from: "16:00", to: "16:00" }, /another time/],
    [{ days: undefined, from: "00:00", to: "24:00" }, /never end/],
    [{ from: "4pm" }, /time of day/],
    [{ channels: undefined }, /give `channels`/],
  ])("refuses %j", (wrong, message) => {
    expect(() => pipelineSchema.parse({ silences: { clean: { ...CLEAN, ...wrong } } })).toThrow(message);
  });
});
