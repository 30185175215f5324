import { describe, expect, it } from "vitest";
import { createDetector } from "../../src/library.js";
import { MINUTE } from "../../src/model/duration.js";
import { Labels } from "../../src/pipeline/labels.js";
import { makePipeline, START } from "../support/signals.js";

const DOOR = { label: "Cold room 2's door", states: { 0: "closed", 1: "open" }, silentAfter: "1d" };

/** Each of `values` holds for ten minutes. */
function told(watch, values, door = DOOR) {
  const config = { channels: { door2: door }, watches: { w: { type: "limit", channel: "door2", ...watch } } };
  const run = makePipeline({ ...config, trends: false });
  for (const [at, door2] of values.entries()) run.push(START + 10 * MINUTE * at, { door2 });
  return { ...run, config, sentences: run.events.map(({ summary }) => summary) };
}

describe("a limit on a state", () => {
  it.each([{ is: "open" }, { is: "OPEN" }, { is: true }, { is: 1 }, { above: 0.5 }])(
    "speaks in words, as %j",
    (watch) => {
      const once = ["Cold room 2's door has been open for 5 min", "Cold room 2's door is now closed, after 10 min"];
      const { sentences, events } = told({ ...watch, for: "5m" }, [0, 1, 0, true, false]);
      expect(sentences).toEqual([...once, ...once]);
      expect(events[0]).toMatchObject({ page: true, channels: ["door2"], detectedAt: "2025-01-06T00:15:00.000Z" });
    },
  );

  it("follows a device's own words, among which some are numbers", () => {
    const { sentences } = told({ is: "fault" }, ["auto", "Fault", "off", "fault", "auto"], {});
    expect(sentences.filter((one) => !one.includes("no reading"))).toEqual([
      ...["door2 is fault", "door2 is now 0, after 10 min", "door2 is fault", "door2 is now auto, after 10 min"],
    ]);
  });

  it("pages for a word that its channel's numbers can never be, until they are named", () => {
    const run = told({ is: "open" }, [1], {});
    expect(run.events).toMatchObject([{ kind: "unnamed-states", page: true }]);
    run.reconfigure({ ...run.config, channels: { door2: DOOR } });
    run.pipeline.tick(START + MINUTE);
    expect(run.pipeline.incidents()).toMatchObject([{ summary: "Cold room 2's door is open" }]);
  });

  it("goes on after a restart, and follows states that were named the wrong way round", () => {
    const first = told({ is: "open", for: "5m" }, [0, 1]);
    const run = makePipeline(first.config, { checkpoints: first.pipeline.checkpoints() });
    run.pipeline.tick(START + 16 * MINUTE);
    run.reconfigure({ ...first.config, channels: { door2: { ...DOOR, states: { 0: "open", 1: "closed" } } } });
    run.pipeline.tick(START + 17 * MINUTE);
    expect(run.events.map(({ kind }) => kind)).toEqual(["is", "cleared"]);
  });

  it("can be waited for by a condition, in capitals too", () => {
    const channels = { door2: DOOR, room: { when: 'door2 == "Closed" AND NOT defrost' } };
    const run = makePipeline({ channels, watches: { warm: { type: "limit", channel: "room", above: 8 } } });
    for (const [at, door2] of [1, 1, 0].entries()) run.push(START + at * MINUTE, { door2, room: 12, defrost: 0 });
    expect(run.events).toMatchObject([{ page: true, detectedAt: "2025-01-06T00:02:00.000Z" }]);
    expect(() => createDetector({ channels: { ...channels, room: { when: 'door2 != "shut"' } } })).toThrow(
      /channels.room.when.*closed, open/,
    );
  });

  it("is refused for a state that its channel does not have", () => {
    const watches = { w: { type: "limit", channel: "door2", is: "opne" } };
    expect(() => createDetector({ channels: { door2: DOOR }, watches })).toThrow(/watches.w.is.*closed, open/);
  });
});

it.each([
  ["t", "t rose from 1.0 to 2.0 t; t-trend and t.max agree", "$& rose from 1.0 to 2.0 t; t-trend and t.max agree"],
  ["rate", "the rate of rate fell", "the rate of $& fell"],
  ["1", "1 is above 1: 2", "$& is above 1: 2"],
  ["CO(GT)", "confirmed by 3 reads of CO(GT).", "confirmed by 3 reads of $&."],
  ["vib2", "vib1 vib2 and vib22 moved", "vib1 $& and vib22 moved"],
])("puts a label in place of the name %s, and of nothing else", (name, sentence, labelled) => {
  const labels = new Labels();
  labels.configure({ [name]: { label: "$&" } });
  expect(labels.apply(sentence, [name])).toBe(labelled);
});
