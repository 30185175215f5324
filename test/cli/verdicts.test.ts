import { createPrivateKey, generateKeyPairSync } from "node:crypto";
import { appendFileSync, lstatSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { encodeUpdate } from "../../src/uplink/update.js";
import { replayed } from "../support/cases.js";
import { jsonLines, sentinode, startSentinode, tempFolder, until, writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";
import { pagesOf, START } from "../support/signals.js";
import { BACKWASH, BLOCKAGE, columnsOf, NAMES, play } from "../support/site.js";

const NAME = "<b>=1+1";

async function siteAfter(causes, settings = {}) {
  const rig = await testRig({ watches: undefined, ...settings });
  play(rig, causes, 400 * causes.length + 200);
  const config = writeTemp("c.json", { dataDir: rig.dataDir });
  const run = (...args) => sentinode([...args, "--config", config]);
  return Object.assign(rig, { config, run, pages: () => pagesOf(rig.events) });
}

/** The first event of a backwash, after the agent has had a moment to take up its lessons. */
async function nextBackwash(rig, seed = 2) {
  await rig.agent.teacher.refresh();
  rig.events.length = 0;
  play(rig, [{ at: 400, moves: BACKWASH }], 600, seed);
  return rig.events.find(({ kind }) => kind === "level");
}

it("takes a verdict with the agent running or stopped, lists it and undoes it", async () => {
  const rig = await siteAfter([{ at: 400, moves: BACKWASH }]);
  const [{ id, seq }] = rig.pages();
  expect(rig.run("judge", "last", "false", "--name", NAME).stdout).toContain(`a false alarm, "${NAME}"`);
  expect(await nextBackwash(rig)).toMatchObject({ severity: "info", resembles: { name: NAME, lesson: id } });
  expect(rig.run("lessons").stdout).toMatch(new RegExp(`${id} +false +<b>=1\\+1 +here`));
  expect(rig.run("export", "events").stdout).toMatch(/,"a rose[^\n]*like ""<b>=1\+1""/);
  await rig.agent.stop();
  appendFileSync(join(rig.dataDir, "lessons.jsonl"), '{"v":1,"id":"torn');
  expect(rig.run("judge", `${seq}`, "undo").status).toBe(0);
  expect(rig.run("lessons", "export")).toMatchObject({
    stdout: "",
    stderr: expect.stringContaining("line 2 is no lesson"),
  });
});

it("completes a lesson that was given before its incident was over", async () => {
  const rig = await testRig({ watches: undefined });
  play(rig, [{ at: 400, moves: BACKWASH }], 406);
  rig.agent.teacher.judge({ event: pagesOf(rig.events)[0].id, verdict: "false" });
  await rig.agent.teacher.refresh();
  play(rig, [{ at: 0, moves: BACKWASH, rows: 39 }], 200, 2);
  expect(rig.agent.teacher.book.all()[0].signature.map(({ readings }) => readings)).toEqual([4, 16, 48, 128, 128]);
});

it("refuses to call a limit false, or to judge health or what is not stored", async () => {
  const rig = await siteAfter([]);
  await rig.agent.stop();
  const limited = await testRig({ dataDir: rig.dataDir });
  limited.flip();
  limited.host.fault("disconnected", "it is gone");
  const [limit, health] = ["limit", "health"].map((type) => limited.events.find((event) => event.type === type).id);
  expect(
    [
      [limit, "false"],
      [health, "real"],
      ["99", "real"],
      [limit, "real", "--name", "a\nb"],
    ].map((args) => rig.run("judge", ...args).stderr),
  ).toEqual([/never muted/, /health/, /no stored event/, /one line/].map((pattern) => expect.stringMatching(pattern)));
});

it("reviews one incident of each cause, with its plot, and shows the site's mix", async () => {
  const rig = await siteAfter(
    [BACKWASH, BLOCKAGE, BACKWASH, BACKWASH].map((moves, i) => ({ at: 400 + 400 * i, moves })),
  );
  const review = startSentinode(["review", "--count", "2", "--config", rig.config]);
  review.child.stdin.end("what?\nr valve\nreal blocked filter\n");
  expect(await review.exited).toBe(0);
  expect(review.stdout).toMatch(/1 of 2[\s\S]*[\u2801-\u28ff][\s\S]*2 of 2/);
  expect(rig.run("lessons").stdout).toMatch(/valve +3 +7\d% +50%\nblocked filter +1 +2\d%/);
});

describe("replay", () => {
  const columns = columnsOf(
    [400, 900].map((at) => ({ at, moves: BACKWASH })),
    1100,
  );
  const iso = (row) => new Date(START + row * 60_000).toISOString();
  const table = `time,${NAMES}\n${columns.a.map((_, row) => `${iso(row)},${NAMES.map((name) => columns[name][row].toFixed(2))}\n`).join("")}`;
  const pages = (...flags) => pagesOf(replayed(writeTemp("site.csv", table), ...flags).events).length;

  it("learns from labels as a spreadsheet saves them, and from joined lessons", () => {
    const saved = join(tempFolder(), "saved.jsonl");
    const labels = writeTemp(
      "labels.csv",
      '\ufeffName;From;To;Verdict\r\n"back; wash";06.01.2025 07:30;06.01.2025 09:00; FALSE\r\n;;;\r\n',
    );
    expect([
      pages(),
      pages("--labels", labels, "--save-lessons", saved, "--timezone", "Europe/Berlin", "--date-order", "dmy"),
    ]).toEqual([2, 1]);
    expect(jsonLines(readFileSync(saved, "utf8"))).toMatchObject([{ verdict: "false", name: "back; wash" }]);
    expect(pages("--lessons", writeTemp("joined.jsonl", readFileSync(saved, "utf8").trim().repeat(2)))).toBe(0);
  });

  it("saves lessons through a link, and refuses a folder before it reads the recording", () => {
    const [folder, target] = [tempFolder(), writeTemp("shared.jsonl", "stale")];
    const link = join(folder, "lessons.jsonl");
    symlinkSync(target, link);
    const save = (path) => sentinode(["replay", "-", "--save-lessons", path], { input: "time,a\n1700000000,1\n" });
    expect([save(link).status, lstatSync(link).isSymbolicLink(), readFileSync(target, "utf8")]).toEqual([0, true, ""]);
    expect(sentinode(["replay", writeTemp("site.csv", table), "--save-lessons", folder])).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining("is a folder"),
    });
  });

  it.each([
    ["--labels", `from,to,verdict\n${iso(1)},${iso(2)},maybe`, /line 2: the verdict must be/],
    ["--labels", `from,to,verdict\n${iso(2)},${iso(1)},real`, /line 2: give two times/],
    ["--labels", "from,to,verdict\n03/04/2025,03/04/2025,real", /--date-order/],
    ["--labels", `from,to,verdict\n${iso(1)},${iso(2)},real`, /line 2 judges nothing/],
    ["--lessons", '{"v":2}', /line 1 is no lesson.*upgrade/],
  ])("says what is wrong with %s %j", (flag, text, message) => {
    expect(sentinode(["replay", writeTemp("site.csv", table), flag, writeTemp("given", text)]).stderr).toMatch(message);
  });
});

describe.skipIf(lacks("mosquitto"))("over MQTT", () => {
  it("carries a verdict to one gateway and its lesson to another, and refuses what is forged, replayed or oversized", async () => {
    const [broker, key] = [await testBroker(), join(tempFolder(), "fleet")];
    sentinode(["config", "keygen", key]);
    const settings = { mqtt: { url: broker.url }, remote: { publicKeyFile: `${key}.pub` }, watches: undefined };
    const { on, client, messages } = await broker.subscribe("sentinode/#");
    const [one, two] = [
      await siteAfter([{ at: 400, moves: BACKWASH }], { ...settings, gateway: "one" }),
      await testRig({ ...settings, gateway: "two" }),
    ];
    await until(() => on("/status").length >= 2);
    const signed = (...args) => startSentinode([...args, "--url", broker.url, "--sign", `${key}.key`]).exited;
    const [{ id }] = one.pages();
    expect(await signed("judge", id, "false", "--name", NAME)).toBe(0);
    expect(
      await signed("lessons", "push", writeTemp("lessons.jsonl", one.run("lessons", "export").stdout), "two"),
    ).toBe(0);
    expect(await nextBackwash(two)).toMatchObject({ severity: "info", resembles: { name: NAME, lesson: id } });
    await two.agent.stop();
    const again = await testRig(
      { ...settings, gateway: "two", mqtt: undefined, dataDir: two.dataDir },
      { wall: two.wall + two.elapsed },
    );
    expect(await nextBackwash(again, 3)).toMatchObject({ severity: "info", resembles: { name: NAME } });
    expect(messages.filter(({ topic }) => topic.includes("<b>"))).toEqual([]);

    const [sent, own] = [on("one/verdict/set")[0], createPrivateKey(readFileSync(`${key}.key`))];
    expect(await signed("judge", id, "undo")).toBe(0);
    const later = { kind: "verdict", gateway: "one", version: 2 * sent.version, config: sent.verdict };
    const refused = [
      [JSON.stringify(sent), /taken already/],
      [JSON.stringify({ ...sent, version: later.version }), /signature does not match/],
      [encodeUpdate(later), /not signed/],
      [encodeUpdate(later, generateKeyPairSync("ed25519").privateKey), /signature does not match/],
      [encodeUpdate({ ...later, kind: "lessons" }, own).replace('"lessons"', '"verdict"'), /signature does not match/],
      [encodeUpdate({ ...later, gateway: "two" }, own), /another gateway/],
      [encodeUpdate({ ...later, config: sent.verdict + " ".repeat(3000) }, own), /the limit is/],
    ];
    for (const [payload] of refused) client.publish("sentinode/one/verdict/set", payload, { qos: 1 });
    await until(() => on("one/verdict/result").length === 2 + refused.length);
    expect(
      on("one/verdict/result")
        .slice(2)
        .map(({ reasons }) => reasons[0]),
    ).toEqual(refused.map(([, reason]) => expect.stringMatching(reason)));
    expect(one.agent.teacher.book.all()).toEqual([]);
  });
});
