import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { caseFile, caseText, replayed } from "../support/cases.js";
import { writeTemp } from "../support/command.js";
import { asAfterKill, testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";
import { makePipeline, pagesOf, START, series } from "../support/signals.js";

const [MINUTE, HOUR] = [60_000, 3_600_000];
const AJAR = { ajar: { type: "limit", channel: "door", above: 0.5, for: "5m" } };
const outline = (events) =>
  events.flatMap(({ page, resolved, detectedAt }) =>
    page || resolved ? `${page ? "page" : "end"} ${detectedAt.slice(5, 19)}` : [],
  );

describe("a limit on a contact", () => {
  it("pages when the door has been open for its time, though no reading comes then", () => {
    const config = caseFile("file-door-left-open", "config.yaml");
    const { events } = replayed(caseFile("file-door-left-open"), "--config", config);
    expect(outline(events)).toEqual(["page 03-02T01:05:00", "end 03-02T03:00:00"]);
  });

  it.each([
    ["a contact", 0, 1, { above: 0.5 }],
    ["a contact, at its own closed value", 0, 1, { above: 0 }],
    ["a contact that opens to 0", 1, 0, { below: 1 }],
    ["a pump's flow", 32, 0, { below: 20 }],
  ])("pages for each of 30 openings of %s that reports only on change", (_, closed, open, bound) => {
    const door = series(61, (i) => (i % 2 ? open : closed));
    const run = makePipeline({ watches: { w: { type: "limit", channel: "door", ...bound } }, trends: false });
    const { events } = run.feed({ door }, { stepMs: 10 * MINUTE });
    const limits = events.filter(({ type }) => type === "limit");
    expect([pagesOf(limits).length, limits.filter(({ resolved }) => resolved).length]).toEqual([30, 30]);
  });

  it("keeps its clock through a kill, live", async () => {
    const first = await testRig({ watches: AJAR });
    first.step({ door: false });
    first.step({ door: true }, HOUR);
    const rig = await testRig(
      { watches: AJAR, dataDir: asAfterKill(first.dataDir) },
      { wall: first.wall + HOUR + MINUTE },
    );
    rig.step(undefined, 3 * MINUTE);
    expect(rig.events).toEqual([]);
    rig.step(undefined, 2 * MINUTE);
    expect(rig.events).toMatchObject([{ kind: "above", page: true }]);
  });

  it("that is added while the door is open needs no new reading", () => {
    const run = makePipeline({ watches: {} });
    run.push(START, { door: true });
    run.reconfigure({ watches: AJAR });
    for (let minute = 1; minute < 8; minute++) run.pipeline.tick(START + minute * MINUTE);
    expect(pagesOf(run.events).map(({ watch }) => watch)).toEqual(["ajar"]);
  });

  it("is held against a reading whose time is an hour behind the last", () => {
    const run = makePipeline({ watches: { warm: { type: "limit", channel: "air", above: 8, for: "30s" } } });
    for (let t = 0; t < 200; t++) {
      const [time, fields] = [START + 1000 * t, new Map([["air", t >= 110 && t < 160 ? 30 : 4]])];
      run.pipeline.push({ source: "board", time, fields, measuredAt: t < 100 ? undefined : time - HOUR });
    }
    expect(outline(run.events)).toEqual(["page 01-06T00:02:20", "end 01-06T00:02:40"]);
  });
});

describe("a leak sensor", () => {
  it.each(["input.jsonl.gz", "six-hours.jsonl.gz", "field-first-seen.jsonl"])(
    "pages at its first true in %s",
    (file) => {
      const { events } = replayed(caseFile("mqtt-leak-first-true", file));
      expect(pagesOf(events).map(({ detectedAt }) => detectedAt)).toEqual(["2026-03-12T03:00:00.000Z"]);
    },
  );

  it.each([
    ["smoke", "false", "true"],
    ["water_leak", '"OFF"', '"ON"'],
    ["float_switch", "false", "true"],
  ])("pages as %s, from %s to %s, and resolves", (name, no, yes) => {
    const text = gunzipSync(readFileSync(caseFile("mqtt-leak-first-true"))).toString();
    const renamed = text.replaceAll("water_leak", name).replaceAll("false", no).replaceAll("true", yes);
    expect(outline(replayed(writeTemp("input.jsonl", renamed)).events)).toEqual([
      "page 03-12T03:00:00",
      "end 03-12T03:20:00",
    ]);
  });

  it.skipIf(lacks("mosquitto"))("pages live, on its third message", async () => {
    const broker = await testBroker();
    const sources = { in: { type: "mqtt", url: broker.url, topic: "zigbee2mqtt/+" } };
    const rig = await testRig({ sources, watches: undefined });
    const { client } = await broker.subscribe("nothing");
    const messages = caseText("mqtt-leak-first-true", "messages.txt").trim().split("\n");
    const send = (line) => client.publish(...line.split(" "));
    await rig.until(() => send(messages[0]) && rig.agent.snapshot().readings > 0);
    for (const line of messages) send(line);
    await rig.until(() => rig.events.length > 0);
    expect(rig.events).toMatchObject([{ page: true, severity: "critical", summary: "sink.water_leak is true" }]);
  });

  it.each([
    ["by its name", "gas_alarm", {}],
    ["by its role, beside other watches", "in3", { channels: { in3: { role: "danger" } }, watches: {} }],
  ])("known %s pages whenever it is true, from its first reading on", (_, name, config) => {
    const { events } = makePipeline(config).feed({ [name]: series(40, (i) => i % 4 === 0) }, { stepMs: HOUR });
    expect(pagesOf(events).map(({ row }) => row)).toEqual(series(10, (i) => 4 * i));
  });

  it("is not what a gas meter or an analogue smoke probe is taken for", () => {
    const { events } = makePipeline().feed({
      gas: series(50, (i) => 7 + i / 2),
      smoke: series(50, (i) => 120 + (i % 3)),
    });
    expect(events).toEqual([]);
  });
});

describe("a battery that dips each cold night", () => {
  const rows = caseText("mqtt-battery-cold-nights");
  const then = (battery) => {
    const last = Date.parse(JSON.parse(rows.trim().split("\n").at(-1)).last_seen);
    const more = series(3, (i) => JSON.stringify({ last_seen: new Date(last + (i + 1) * HOUR), battery }));
    const { events } = replayed(writeTemp("input.jsonl", `${rows.trim()}\n${more.join("\n")}`));
    return events
      .filter(({ watch }) => watch === "battery")
      .map(({ page, resolved }) => (page ? "page" : resolved && "end"));
  };

  it("pages once", () => {
    expect(pagesOf(replayed(caseFile("mqtt-battery-cold-nights")).events).map(({ watch }) => watch)).toEqual([
      "battery",
    ]);
  });

  it("is resolved when it is changed", () => expect(then(100)).toEqual(["page", "end"]));

  it("pages again when it is clearly lower", () => expect(then(3)).toEqual(["page", "page"]));
});
