// The five promises of an incident, over seeded stories. PROMISE_SEEDS=1-500 plays more, and PROMISE_SEEDS=17,40 two.
import { describe, expect, it } from "vitest";
import { MINUTE } from "../../src/model/duration.js";
import { breachesOf, reportOf } from "../support/promises.js";
import { series } from "../support/signals.js";
import { headingOf, isDown, isWithin, storyOf } from "../support/stories.js";
import { play } from "../support/story-player.js";

const DEFAULT_SEEDS = "1-16";

function storiesOf(seeds) {
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(seeds) ?? [];
  if (!(Number(first) <= Number(last)))
    throw new Error(`PROMISE_SEEDS is ${seeds}; use a seed or a range, such as 1-500`);
  return series(last - first + 1, (i) => storyOf(Number(first) + i));
}

describe("the agent keeps its promises", () => {
  const stories = (process.env.PROMISE_SEEDS || DEFAULT_SEEDS).split(",").flatMap(storiesOf);

  it.each(stories.map((story) => [headingOf(story), story]))("%s", async (_, story) => {
    const heard = await play(story);
    const breaches = breachesOf(story, heard);
    if (breaches.length > 0) expect.fail(reportOf(story, heard, breaches));
  });
});

describe("the default seeds", () => {
  const operated = storiesOf(DEFAULT_SEEDS).filter(({ operator }) => operator);
  const silenced = (isIt) => (story) => story.operator.silences.some((one) => isIt(one, story));

  it.each([
    ["a silence by channel", silenced(({ scope }) => scope.channels)],
    ["a silence by device", silenced(({ scope }) => scope.devices)],
    ["a silence by watch", silenced(({ scope }) => scope.watches)],
    ["a weekly silence", silenced(({ every }) => every)],
    ["a silence that is ended by hand", silenced(({ endedAt }) => endedAt)],
    ["a silence that is left in the box", silenced(({ from, every }, story) => !every && isDown(story, from))],
    ["a kill in a silence", silenced((one, { kills }) => kills.some(({ from }) => isWithin(one, from)))],
    [
      "silences that overlap",
      silenced((one, { operator }) => operator.silences.some((other) => other !== one && isWithin(one, other.from))),
    ],
    ["an ack that is left in the box", (story) => story.operator.acks.some(({ at }) => isDown(story, at))],
    ["an accepted level", ({ operator }) => operator.acks.some(({ accept }) => accept)],
    ["reminders on a metered link", ({ operator, isMetered }) => operator.remind.all && isMetered],
    ["reminders on a plain link", ({ operator, isMetered }) => operator.remind.all && !isMetered],
    ["an operator and a condition", ({ condition }) => condition],
  ])("have %s", (_, hasIt) => {
    expect(operated.some(hasIt)).toBe(true);
  });
});

describe("the oracle", () => {
  const story = {
    ...{ seed: 1, stepMs: MINUTE, silentAfterMs: 10 * MINUTE, watching: "bare", isMetered: false },
    channels: ["flow", "head"].map((name) => ({ name, device: "pump", sign: -1 })),
    limits: {
      ajar: { channel: "door", sign: 1, threshold: 0.5, hysteresis: 0, forMs: 5 * MINUTE, severity: "critical" },
    },
    faults: [
      { channel: "flow", from: 300, worseAt: 330, until: 450, backAt: 500 },
      { channel: "head", from: 360, until: 440, backAt: 440 },
      { channel: "flow", from: 600, until: 660, backAt: 660 },
    ],
    openings: [
      { from: 720, until: 722 },
      { from: 750, until: 780 },
    ],
    gaps: [{ channel: "head", from: 800, until: 840 }],
    kills: [{ from: 620, until: 625 }],
    ...{ reloads: [], verdicts: [] },
  };

  const level = (channel, from, to) => ({
    ...{ type: "change", kind: "level", watch: channel, channels: [channel] },
    ...{ before: { mean: from }, after: { mean: to } },
  });
  const door = (kind) => ({ type: "limit", kind, watch: "ajar", channels: ["door"] });
  const health = (kind) => ({ type: "health", kind, watch: "head", channels: ["head"] });
  const PAGE = { severity: "warning", page: true, reason: "new" };
  const END = { severity: "info", resolved: true };
  const RIGHT = {
    fall: { step: 303, incident: "a", ...level("flow", 32, 20), ...PAGE },
    worse: { step: 333, incident: "a", ...level("flow", 20, 8), ...PAGE },
    second: { step: 363, incident: "a", ...level("head", 32, 20), severity: "warning", reason: "delayed" },
    delayed: { step: 393, incident: "a", ...level("head", 32, 20), ...PAGE },
    secondBack: { step: 443, incident: "a", ...level("head", 20, 32), severity: "info" },
    back: { step: 503, incident: "a", ...level("flow", 8, 32), ...END },
    explained: { step: 520, incident: "a", ...level("flow", 32, 8), type: "explanation", severity: "info" },
    relapse: { step: 603, incident: "b", ...level("flow", 32, 20), ...PAGE },
    backAgain: { step: 663, incident: "b", ...level("flow", 20, 32), ...END },
    open: { step: 755, incident: "c", ...door("above"), ...PAGE, severity: "critical" },
    closed: { step: 780, incident: "c", ...door("cleared"), ...END },
    silent: { step: 810, incident: "d", ...health("silent"), ...PAGE },
    speaks: { step: 840, incident: "d", ...health("recovered"), ...END },
  };

  /** The right events, with these laid over them by name. Null takes one out. */
  const eventsWith = (edits, right = RIGHT) =>
    Object.keys({ ...right, ...edits })
      .filter((name) => edits[name] !== null)
      .map((name) => ({ ...right[name], ...edits[name] }))
      .sort((a, b) => a.step - b.step)
      .map((event, i) => ({ ...event, seq: i + 1 }));
  const rulesBrokenBy = (heard, told = story) => [...new Set(breachesOf(told, heard).map(({ rule }) => rule))].sort();

  it("accepts the right events", () => {
    expect(breachesOf(story, { events: eventsWith({}) })).toEqual([]);
  });

  it.each([
    ["a relapse that does not page", { relapse: { page: undefined } }, ["dropped-page", "unpaged"]],
    ["an incident resolved at a kill", { backAgain: { step: 625 } }, ["unpaged"]],
    ["an incident resolved as its recovery begins", { back: { step: 455 } }, ["unpaged"]],
    ["a page at a sudden recovery", { secondBack: PAGE }, ["needless-page"]],
    [
      "a page in a gradual recovery",
      { more: { ...RIGHT.worse, step: 470, ...level("flow", 8, 15) } },
      ["needless-page"],
    ],
    [
      "a page for a door that closes within `for`",
      { more: { ...RIGHT.open, step: 720, incident: "e" }, end: { ...RIGHT.closed, step: 722, incident: "e" } },
      ["needless-page"],
    ],
    ["a limit that pages twice", { more: { ...RIGHT.open, step: 760 } }, ["needless-page"]],
    ["a worse level that does not page", { worse: null, delayed: { step: 363 } }, ["dropped-page"]],
    ["a delayed page that never comes", { delayed: null }, ["dropped-page"]],
    ["a delayed page that comes long after its gap", { delayed: { step: 410 } }, ["dropped-page"]],
    ["a limit that waits for a reading", { open: { step: 779 } }, ["dropped-page", "unpaged"]],
    ["a silence that does not page", { silent: null, speaks: null }, ["dropped-page", "unpaged"]],
    ["an incident that is never resolved", { speaks: { resolved: undefined } }, ["unresolved"]],
    ["an incident that is resolved late", { back: { step: 560 }, explained: null }, ["unresolved"]],
    ["an incident that is resolved twice", { more: { ...RIGHT.back, step: 510 } }, ["after-resolved"]],
    ["an event after the end", { explained: { type: "change" } }, ["after-resolved"]],
    ["a warning with no reason", { second: { reason: undefined } }, ["no-reason"]],
  ])("rejects %s", (_, edits, rules) => {
    expect(rulesBrokenBy({ events: eventsWith(edits) })).toEqual(rules);
  });

  it("holds the status to the events and the story", () => {
    const { fall, second, open, silent } = RIGHT;
    const right = {
      303: [fall],
      363: [fall, second],
      443: [fall],
      503: [],
      603: [RIGHT.relapse],
      663: [],
      755: [open],
      780: [],
      810: [silent],
      840: [],
    };
    const rulesWith = (edits) => {
      const statuses = Object.entries({ ...right, ...edits }).map(([step, alarms]) => ({
        step: Number(step),
        incidents: alarms.slice(0, 1).map(({ incident }) => ({ id: incident, pages: 1, alarms })),
      }));
      return rulesBrokenBy({ events: eventsWith({}), statuses });
    };
    expect(rulesWith({})).toEqual([]);
    expect(rulesWith({ 503: [fall] })).toEqual(["status"]);
    expect(rulesWith({ 363: [fall] })).toEqual(["status"]);
    expect(rulesWith({ 810: [silent, open] })).toEqual(["status"]);
  });

  describe("with an operator", () => {
    const operated = {
      ...story,
      faults: [
        { channel: "flow", from: 300, worseAt: 390, until: 500, backAt: 500 },
        { channel: "head", from: 600, until: 700, backAt: 700 },
      ],
      ...{ openings: [{ from: 750, until: 780 }], gaps: [], kills: [] },
      operator: {
        remind: { all: 40, ajar: false },
        silences: [
          { id: "s1", scope: { devices: ["pump"] }, from: 440, until: 470 },
          { id: "s2", scope: { channels: ["he*"] }, from: 590, until: 640, every: 1440 },
          { id: "s3", scope: { watches: ["ajar"] }, from: 740, until: 770, every: 1440 },
        ],
        acks: [],
      },
    };
    const actions = [
      { step: 350, action: "ack", id: "a1", incident: "a", note: "on my way" },
      { step: 440, action: "silence", id: "s1", note: "mending" },
      { step: 670, action: "ack", id: "a2", incident: "b", accept: true },
    ];
    const done = (kind, { step, id, incident = id, note }) => ({
      ...{ step, incident, kind, note, evidence: { action: id } },
      ...{ type: "health", watch: "operator", channels: [], severity: "info" },
    });
    const reminder = (step) => ({ ...RIGHT.fall, step, reason: "reminder" });
    const OPERATED = {
      fall: RIGHT.fall,
      reminded: reminder(343),
      acked: done("acknowledged", actions[0]),
      worse: { ...RIGHT.worse, step: 393 },
      remindedAgain: reminder(433),
      silenced: done("silenced", actions[1]),
      unsilenced: { ...RIGHT.worse, step: 470, reason: "unsilenced" },
      back: RIGHT.back,
      held: { ...RIGHT.delayed, step: 640, incident: "b" },
      accepted: done("acknowledged", actions[2]),
      usual: { ...RIGHT.second, step: 670, incident: "b", kind: "new-usual", ...END },
      open: { ...RIGHT.open, step: 770 },
      closed: RIGHT.closed,
    };
    const rulesWith = (edits, statuses) =>
      rulesBrokenBy({ events: eventsWith(edits, OPERATED), actions, statuses }, operated);

    it("accepts the right events", () => {
      expect(rulesWith({})).toEqual([]);
    });

    it.each([
      ["a page in a silence", { more: { ...OPERATED.held, step: 603 } }, ["silence-broken"]],
      ["a reminder in a silence", { remindedAgain: { step: 445 } }, ["dropped-reminder", "silence-broken"]],
      ["a paged change that does not page after its silence", { unsilenced: reminder(473) }, ["dropped-page"]],
      ["a change that pages long after its silence", { held: { step: 665 } }, ["dropped-page", "unpaged"]],
      ["a limit that pages a step after its silence", { open: { step: 771 } }, ["dropped-page", "unpaged"]],
      ["a limit that pages twice after its silence", { more: OPERATED.open }, ["needless-page"]],
      ["a late reminder", { reminded: { step: 344 } }, ["dropped-reminder"]],
      ["an early reminder", { reminded: { step: 342 } }, ["needless-reminder"]],
      ["a reminder after an ack", { more: reminder(383) }, ["needless-reminder"]],
      ["an ack that outlasts a worse level", { remindedAgain: null }, ["dropped-reminder"]],
      [
        "a reminder that a watch has turned off",
        { more: { ...OPERATED.open, step: 775, reason: "reminder" } },
        ["needless-reminder"],
      ],
      ["an action with no event", { silenced: null }, ["action"]],
      ["an action with two events", { more: OPERATED.acked }, ["action"]],
      ["an action without its note", { acked: { note: undefined } }, ["action"]],
      ["an accepted level that stays open", { usual: { step: 703 } }, ["unresolved"]],
    ])("rejects %s", (_, edits, rules) => {
      expect(rulesWith(edits)).toEqual(rules);
    });

    it("holds each incident's state to the story", () => {
      const [fall, held, open] = [OPERATED.fall, OPERATED.held, OPERATED.open];
      const right = {
        ...{ 303: [fall, "open"], 350: [fall, "acknowledged"], 393: [fall, "open"], 440: [fall, "silenced"] },
        ...{ 470: [fall, "open"], 503: [], 640: [held, "open"], 670: [], 770: [open, "open"], 780: [] },
      };
      const statusesWith = (edits) =>
        Object.entries({ ...right, ...edits }).map(([step, [alarm, state]]) => ({
          step: Number(step),
          incidents: alarm ? [{ id: alarm.incident, pages: 1, state, alarms: [alarm] }] : [],
        }));
      expect(rulesWith({}, statusesWith({}))).toEqual([]);
      for (const [step, state] of Object.entries({ 350: "open", 393: "acknowledged", 440: "open", 470: "silenced" }))
        expect(rulesWith({}, statusesWith({ [step]: [fall, state] }))).toEqual(["state"]);
    });
  });
});
