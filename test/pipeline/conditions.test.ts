import { describe, expect, it } from "vitest";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/model/duration.js";
import { tempFolder } from "../support/command.js";
import { asAfterKill, testRig } from "../support/fixtures.js";
import { makePipeline, noise, pagesOf, START } from "../support/signals.js";

const DRY = { type: "limit", channel: "flow", below: 20, for: "5m", when: "running" };
const bare = (watch, channels = {}) => ({ trends: false, watches: { dry: watch }, channels });
const minuteOf = (iso) => (Date.parse(iso) - START) / MINUTE;
const minutesOf = (events) => events.map(({ detectedAt }) => minuteOf(detectedAt));
const resolvedIn = (events) => events.filter(({ resolved }) => resolved);
const within = (t, ...spans) => spans.some(([from, until]) => t >= from && t < until);

/** Each step, `messagesAt` gives one message or several. At each of `restarts` the pipeline is made anew from its checkpoints. */
function play(config, steps, messagesAt, { stepMs = MINUTE, restarts = [], reloads = {} } = {}) {
  let run = makePipeline(config);
  const events = [];
  for (let step = 0; step < steps; step++) {
    if (restarts.includes(step)) {
      events.push(...run.events);
      run = makePipeline(config, { checkpoints: run.pipeline.checkpoints(), lastSeq: events.length });
    }
    if (reloads[step]) run.reconfigure(reloads[step]);
    const time = START + step * stepMs;
    for (const [at, fields] of [messagesAt(step)].flat().entries())
      if (fields) run.push(time + 20 * at, fields, `source${at}`);
    run.pipeline.tick(time + 100);
  }
  return { events: [...events, ...run.events], pipeline: run.pipeline };
}

/** It runs for so many minutes of each hour. */
function pump(minutes, ...dry) {
  const jitter = noise(1);
  return (t) => {
    const running = t % 60 < minutes;
    return { flow: (running && !within(t, ...dry) ? 32 : 0) + 0.3 * jitter(), running };
  };
}

describe("a limit with a condition", () => {
  it("makes one incident of a pump that is dry at each start, and another when that returns", () => {
    const { events } = play(bare(DRY), 900, pump(40, [130, 310], [480, 600]), {
      restarts: [170, 250, 482],
      reloads: { 230: { ...bare({ ...DRY, when: "(`running`)" }), sensitivity: "low" } },
    });
    expect(minutesOf(pagesOf(events))).toEqual([135, 485]);
    expect(minutesOf(resolvedIn(events))).toEqual([310, 600]);
    expect(pagesOf(events).map(({ onsetAt }) => minuteOf(onsetAt))).toEqual([130, 480]);
  });

  it("adds up `for` over short runs, and not over the stops between them", () => {
    const { events } = play(bare(DRY), 900, pump(3, [122, 181], [300, 500]), { restarts: [330] });
    expect(minutesOf(pagesOf(events))).toEqual([362]);
    expect(minuteOf(pagesOf(events)[0].onsetAt)).toBe(300);
  });

  it.each([
    ["flow first", ({ flow, running }) => ({ flow, running })],
    ["the condition first", ({ flow, running }) => ({ running, flow })],
    ["flow in an earlier message", ({ flow, running }) => [{ flow }, { running }]],
    ["flow in a later message", ({ flow, running }) => [{ running }, { flow }]],
  ])("pages at once for a fault, and never for a stop, with %s", (_, arrange) => {
    const at = pump(40, [130, 135], [279, 280]);
    const { events } = play(bare({ ...DRY, for: "0s" }), 400, (t) => arrange(at(t)));
    expect(minutesOf(pagesOf(events)).map(Math.floor)).toEqual([130, 279]);
  });

  it("is neither raised nor ended by a stop that is told a poll late", () => {
    const watches = { dry: { ...DRY, for: "20s" }, load: { ...DRY, channel: "amps", below: undefined, above: 9 } };
    const messagesAt = (step) => {
      const running = (step + 1) % 120 < 80;
      const amps = running ? (step < 360 ? 6 : 12) : 0;
      return [{ flow: running ? 32 : 0, amps }, step % 12 === 6 && { running }];
    };
    const { events } = play({ trends: false, watches }, 1200, messagesAt, { stepMs: 5 * SECOND });
    expect(events.map(({ watch, kind }) => `${watch} ${kind}`)).toEqual(["load above"]);
  });

  it("pages for the one reading that trips the machine", () => {
    const load = { type: "limit", channel: "amps", above: 9, when: "running" };
    const messagesAt = (t) => [{ amps: t < 50 ? 6 : t === 50 ? 20 : 0 }, [0, 51].includes(t) && { running: t === 0 }];
    expect(pagesOf(play(bare(load), 60, messagesAt, { stepMs: SECOND }).events)).toHaveLength(1);
  });

  it("leaves out the time to settle, which a lost reading does not begin again", () => {
    const messagesAt = (t) => ({ flow: t % 60 < 10 || t >= 180 ? 5 : 32, running: t % 7 === 3 ? null : t % 60 < 40 });
    const { events } = play(bare({ ...DRY, for: "0s", settle: "10m" }), 240, messagesAt);
    expect(minutesOf(pagesOf(events))).toEqual([190]);
  });

  it("finds a door that was open before the condition held, when both speak only on change", () => {
    const ajar = { type: "limit", channel: "door", above: 0.5, for: "5m", when: 'mode == "night"' };
    const said = { 0: { door: 0, mode: "off" }, 10: { door: 1 }, 30: { mode: "Night" }, 50: { door: 0 } };
    const { events } = play(bare(ajar), 60, (t) => said[t], { restarts: [20] });
    expect(minutesOf(events)).toEqual([35, expect.closeTo(50, -0.5)]);
  });

  it("remembers through a kill a contact's last word", async () => {
    const settings = { watches: { dry: { ...DRY, for: "0s" } }, dataDir: tempFolder() };
    const first = await testRig(settings);
    first.step({ running: 0, flow: 0 });
    first.step({ running: 1, flow: 32 });
    const second = await testRig({ ...settings, dataDir: asAfterKill(settings.dataDir) }, { wall: first.wall + HOUR });
    second.step({ flow: 3 });
    expect(second.kinds()).toEqual(["below"]);
  });

  it("remembers through a kill a door that opened while the condition did not hold", async () => {
    const ajar = { type: "limit", channel: "door", above: 0.5, when: "armed" };
    const settings = { watches: { ajar }, dataDir: tempFolder() };
    const first = await testRig(settings);
    first.step({ armed: 0, door: 0 });
    first.step({ door: 1 });
    const second = await testRig({ ...settings, dataDir: asAfterKill(settings.dataDir) }, { wall: first.wall + HOUR });
    second.step({ armed: 1 });
    second.step(undefined, 3 * SECOND);
    expect(second.kinds()).toEqual(["above"]);
  });

  it("ends the needless alarm of a stopped pump when it is given a condition, and pages if the pump is dry", () => {
    const { events } = play(bare({ ...DRY, when: undefined }), 90, pump(40, [60, 90]), { reloads: { 50: bare(DRY) } });
    expect(events.map(({ kind }) => kind)).toEqual(["below", "unwatched", "below"]);
    expect(minutesOf(events)).toEqual([45, expect.closeTo(49), 65]);
  });
});

describe("a condition that cannot be told", () => {
  const kindsOf = (events) => events.map(({ kind }) => kind);

  it.each([
    ["never speaks", () => undefined, 15],
    ["speaks three times", (t) => (t < 3 ? 0 : undefined), 18],
    ["falls silent", (t) => (t < 50 ? 0 : undefined), 60],
    ["gives only blanks", (t) => (t < 50 ? 0 : null), 60],
    ["is a word", () => "STOP", 15],
  ])("pages if its channel %s, and its limit judges again", (_, runningAt, by) => {
    const messagesAt = (t) => ({
      flow: t < 100 ? 32 : 3,
      ...(runningAt(t) !== undefined && { running: runningAt(t) }),
    });
    const { events, pipeline } = play(bare(DRY), 120, messagesAt, { restarts: [90] });
    expect(minutesOf(pagesOf(events))).toEqual([expect.closeTo(by, -0.5), 105]);
    expect(events.find(({ kind }) => kind === "condition-unknown").incident).toBe(pagesOf(events)[0].incident);
    expect(pipeline.watches()[0].when).toEqual({ text: "running", state: "unknown" });
  });

  it("is resolved when the channel is back or the condition is taken out, and pages each time", () => {
    const messagesAt = (t) => ({ flow: 32 + (t % 3), ...(!within(t, [50, 90], [200, 300]) && { running: 1 }) });
    const { events, pipeline } = play(bare(DRY), 320, messagesAt, {
      reloads: { 280: bare({ ...DRY, when: undefined }) },
    });
    expect(kindsOf(events).filter((kind) => kind === "condition-unknown")).toHaveLength(2);
    expect([pagesOf(events).length, minutesOf(resolvedIn(events))]).toEqual([2, [90, 300]]);
    expect(pipeline.troubles()).toEqual([]);
  });

  it("adds nothing to the silence of a whole device", () => {
    const at = pump(40);
    const { events } = play(bare(DRY), 300, (t) => !within(t, [110, 200]) && at(t));
    expect(kindsOf(events)).toEqual(["silent", "recovered"]);
  });

  it("pages once for a condition that has not held in its first week", () => {
    const pagesWith = (when) =>
      pagesOf(
        play(bare({ ...DRY, when }), 400, (t) => ({ flow: 32 + (t % 3), mode: t < 9 ? "auto" : "hand" }), {
          stepMs: HOUR,
        }).events,
      );
    expect(kindsOf(pagesWith('mode == "atuo"'))).toEqual(["condition-unmet"]);
    expect(pagesWith('mode == "auto"')).toEqual([]);
  });
});

describe("statistical watches with a condition", () => {
  const days = DAY / (2 * MINUTE);

  it.each([
    ["40 minutes an hour", (ms) => ms % HOUR < 40 * MINUTE, 4],
    ["three hours a day", (ms) => ms % DAY < 3 * HOUR, 16],
    ["10 minutes an hour", (ms) => ms % HOUR < 10 * MINUTE, 10],
  ])("find a fall of 15%% twice, and nothing else, on a pump that runs %s", (_, isRunning, firstDay) => {
    const jitter = noise(2);
    const faults = [firstDay, firstDay + 6].map((day) => [day * days - 5, (day + 1) * days]);
    const messagesAt = (t) => {
      const running = isRunning(t * 2 * MINUTE);
      // Each fault begins during a stop, and ends over a day.
      const depth = Math.max(...faults.map(([from, until]) => (t < from ? 0 : Math.min(1, 1 - (t - until) / days))), 0);
      const share = !running ? 0 : isRunning((t - 1) * 2 * MINUTE) ? 1 - 0.15 * depth : 0.5;
      return { flow: 32 * share + (running ? 0.3 * jitter() : 0), running };
    };
    const channels = { flow: { when: "running", settle: "2m" }, running: { role: "housekeeping" } };
    const options = { stepMs: 2 * MINUTE, restarts: [firstDay * days - 2, (firstDay + 1) * days] };
    const { events, pipeline } = play({ channels }, (firstDay + 12) * days, messagesAt, options);
    const lateBy = minutesOf(pagesOf(events)).map((minute, i) => minute - ((firstDay + 6 * i) * DAY) / MINUTE);
    expect(lateBy).toEqual([expect.closeTo(6, -1), expect.closeTo(6, -1)]);
    expect(pipeline.incidents()).toEqual([]);
  });

  it.each([
    ["change", { type: "change", channel: "volume" }],
    ["count", { type: "count", channel: "volume", total: true }],
  ])("leave out of a %s watch what a total gains between runs", (_, watch) => {
    const jitter = noise(3);
    let volume = 0;
    const messagesAt = (t) => {
      volume += Math.round((t % 60 > 40 || t % 60 === 0 ? 300 : t < 1500 ? 100 : 60) + 5 * jitter());
      return { volume, running: t % 60 < 40 };
    };
    const { events } = play(bare({ ...watch, when: "running" }, { volume: { role: "total" } }), 1600, messagesAt);
    expect(minutesOf(pagesOf(events))).toEqual([expect.closeTo(1505, -1)]);
  });

  it.each([
    { type: "array", channels: ["a", "b", "c"] },
    { type: "relation", channel: "a", against: ["b", "c"] },
    { type: "spike", channel: "a" },
    { type: "distribution", channel: "a" },
    { type: "change", cheap: "a", expensive: "d", budget: 0.2 },
    { type: "grid", channel: "picture" },
  ])("find a fault and no stop, alike with and without restarts, as %j", (watch) => {
    const story = () => {
      const jitter = noise(4);
      return (t) => {
        const running = t % 60 < 40;
        const [shared, fault] = [jitter(), t === 3010 || (t > 3010 && watch.type !== "spike") ? 12 : 0];
        const near = (level) => (running ? level + 0.5 * shared : 0) + 0.2 * jitter();
        const picture = Float64Array.from({ length: 64 }, (_, at) =>
          near(30 + ([27, 28, 35, 36].includes(at) ? fault : 0)),
        );
        const fields = { a: near(32 + fault), b: near(20), c: near(10), d: near(32 + fault), running };
        return watch.type === "grid" ? { picture, running } : fields;
      };
    };
    const config = bare({ ...watch, when: "running" }, watch.type === "grid" ? { picture: { width: 8 } } : {});
    const [{ events }, restarted] = [[], [1490, 3005]].map((restarts) => play(config, 3200, story(), { restarts }));
    expect(minutesOf(pagesOf(events))[0]).toBeGreaterThanOrEqual(3010);
    expect(restarted.events).toEqual(events);
  });

  it("give each condition its own companions, and leave a watch without one as it was", () => {
    const plain = { watches: { flow: { type: "change", channel: "flow" } } };
    const both = { watches: { dry: DRY, ...plain.watches } };
    const printsOf = (config) =>
      new Map(
        makePipeline(config)
          .pipeline.checkpoints()
          .map(({ key, fingerprint }) => [key, fingerprint]),
      );
    expect([...printsOf(both)]).toEqual(expect.arrayContaining([...printsOf(plain)]));
    const gated = makePipeline(both)
      .pipeline.watches()
      .filter(({ when }) => when);
    expect(gated.map(({ type }) => type)).toEqual(["limit", "trend", "unusual"]);
  });

  it("learn anew for another condition, and not for another time to settle", () => {
    const config = (when, settle) => bare({ type: "change", channel: "flow", when, settle });
    const phaseAfter = (next) =>
      play(config("running", "1m"), 302, pump(40), { reloads: { 300: next } }).pipeline.watches()[0].phase;
    expect([config("running", "3m"), config("running > 0", "1m"), config()].map(phaseAfter)).toEqual([
      "watching",
      "learning",
      "learning",
    ]);
  });
});
