import { chmodSync, existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { LIMIT } from "../support/agent.js";
import { jsonLines, sentinode, startSentinode, until, writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";

const NAME = "$(touch x); `y`";
const WATCHES = { level: { ...LIMIT, channel: NAME }, door: { ...LIMIT, channel: "door", severity: "info" } };

async function startTail(broker, ...flags) {
  const tail = startSentinode(["tail", "--url", broker.url, "--json", ...flags]);
  await until(() => tail.stderr.includes("following"));
  return tail;
}

describe.skipIf(lacks("mosquitto"))("a metered link", () => {
  it("carries pages and their follow-ups, and what is left at home is no gap", async () => {
    const broker = await testBroker();
    const { on } = await broker.subscribe("sentinode/#");
    const rig = await testRig({ watches: WATCHES, mqtt: { url: broker.url, metered: true } });
    const tail = await startTail(broker);
    for (const field of [NAME, "door", NAME]) {
      for (let t = 0; t < 600; t++) rig.step({ [NAME]: 3, door: 3 });
      for (const value of [10, 3]) rig.step({ [field]: value });
    }
    await until(() => jsonLines(tail.stdout).length >= 4);
    expect(jsonLines(tail.stdout).map(({ seq, leftAtHome }) => [seq, leftAtHome])).toEqual([
      [1, undefined],
      [2, undefined],
      [5, 2],
      [6, undefined],
    ]);
    expect([rig.events.length, rig.agent.snapshot().backlog < 5, on("/state/")]).toEqual([6, true, []]);
  });
});

describe.skipIf(lacks("mosquitto"))("tail --exec", () => {
  it("hands each page to a program with no shell, and again if that fails", async () => {
    const broker = await testBroker();
    const program = writeTemp(
      "to phone",
      '#!/bin/sh\n[ -e "$0.tried" ] || { touch "$0.tried"; exit 1; }\ncat >> "$0.got"\n',
    );
    chmodSync(program, 0o755);
    const rig = await testRig({ watches: WATCHES, mqtt: { url: broker.url } });
    await startTail(broker, "--pages", "--exec", program);
    rig.flip(4, NAME);
    const got = () => (existsSync(`${program}.got`) ? jsonLines(readFileSync(`${program}.got`, "utf8")) : []);
    await until(() => got().length === 2);
    expect(got()).toEqual(rig.events.filter(({ page }) => page));
    expect(sentinode(["tail", "--url", broker.url, "--exec", "cat > x"]).stderr).toContain("there is no shell");
  });
});
