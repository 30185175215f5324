// The five promises of an incident, over seeded stories. PROMISE_SEEDS=1-500 plays more, and PROMISE_SEEDS=17 one.
import { describe, expect, it } from "vitest";
import { MINUTE } from "../../src/model/duration.js";
import { breachesOf, reportOf } from "../support/promises.js";
import { series } from "../support/signals.js";
import { headingOf, storyOf } from "../support/stories.js";
import { play } from "../support/story-player.js";

const DEFAULT_SEEDS = "1-16";

function storiesOf(seeds) {
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(seeds) ?? [];
  if (!(Number(first) <= Number(last)))
    throw new Error(`PROMISE_SEEDS is ${seeds}; use a seed or a range, such as 1-500`);
  return series(last - first + 1, (i) => storyOf(Number(first) + i));
}

describe("the agent keeps its promises", () => {
  const stories = storiesOf(process.env.PROMISE_SEEDS || DEFAULT_SEEDS);

  it.each(stories.map((story) => [headingOf(story), story]))("%s", async (_, story) => {
    const heard = await play(story);
    const breaches = breachesOf(story, heard);
    if (breaches.length > 0) expect.fail(reportOf(story, heard, breaches));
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
  const eventsWith = (edits) =>
    Object.keys({ ...RIGHT, ...edits })
      .filter((name) => edits[name] !== null)
      .map((name) => ({ ...RIGHT[name], ...edits[name] }))
      .sort((a, b) => a.step - b.step)
      .map((event, i) => ({ ...event, seq: i + 1 }));
  const rulesBrokenBy = (heard) => [...new Set(breachesOf(story, heard).map(({ rule }) => rule))].sort();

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
});
