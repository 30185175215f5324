import { expect, it } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { makePipeline, START } from "../support/signals.js";

const SETTINGS = { watches: { named: { type: "limit", channel: "t0.a", above: 5 } } };

function site(settings = SETTINGS, saved = undefined) {
  const run = makePipeline(settings, saved);
  run.say = (time, device, names = ["a", "b", "c", "d"], more = { device }) =>
    run.pipeline.push({
      source: "in",
      time: START + time,
      fields: new Map(names.map((name) => [`${device}.${name}`, 1])),
      ...more,
    });
  run.has = (name) => run.pipeline.channels().some((channel) => channel.name === name);
  run.told = (kind) => run.events.filter((event) => event.kind === kind);
  return run;
}

function filled() {
  const run = site();
  for (let minute = 0; minute < 20; minute++) run.say(minute * MINUTE, "dead");
  run.say(20 * MINUTE, "cellar", ["leak"]);
  for (let topic = 0; topic < 520; topic++) run.say(HOUR + topic, `t${topic}`);
  return run;
}

it.each([false, true])(
  "makes room for a new sensor from topics that spoke once, long ago, and says so (restarted: %s)",
  (isRestarted) => {
    const first = filled();
    expect(first.told("too-many-channels")).toHaveLength(1);
    const run = isRestarted
      ? site(SETTINGS, { checkpoints: first.pipeline.checkpoints(), lastSeq: first.events.length })
      : first;
    for (const [time, device] of [
      [90 * DAY, "new"],
      [91 * DAY, "newer"],
    ])
      run.say(time, device);
    expect(["new.a", "newer.d", "t0.a", "cellar.leak", "dead.a", "t500.a", "t1.a"].map(run.has)).toEqual([
      true,
      true,
      true,
      true,
      true,
      true,
      false,
    ]);
    expect(run.told("made-room").map(({ summary }) => summary)).toEqual([
      expect.stringMatching(
        /2048 channels were taken, so 6\d that had been silent for 90 days or more are forgotten: t0, t1, t2 and/,
      ),
    ]);
    expect(run.pipeline.troubles().map(({ kind }) => kind)).not.toContain("too-many-channels");
  },
);

it("forgets nothing that was heard within a week, and goes on saying that the table is full", () => {
  const run = filled();
  run.say(6 * DAY, "new");
  expect([run.has("new.a"), run.has("t1.a"), run.told("made-room")]).toEqual([false, true, []]);
  expect(run.pipeline.troubles().map(({ kind }) => kind)).toContain("too-many-channels");
});

it("gives a new device on a shared topic the place of the one that has been gone the longest", () => {
  const run = site({ watches: {} });
  const speak = (time, name) =>
    run.pipeline.push({
      source: "in",
      time: START + time,
      fields: new Map([["t", 1]]),
      speaker: { name, keys: [], standing: "named" },
    });
  for (let device = 0; device < 1024; device++)
    for (const visit of [0, 1, 2]) speak((3 * device + visit) * 6 * MINUTE, `d${device}`);
  for (const visit of [0, 1, 2]) speak(90 * DAY + visit * 6 * MINUTE, "new");
  expect(["new.t", "d0.t", "d1.t"].map(run.has)).toEqual([true, false, true]);
  expect(run.told("made-room")).toMatchObject([{ summary: expect.stringContaining("d0 has been silent for 90 days") }]);
});
