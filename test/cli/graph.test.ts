import { expect, it, onTestFinished } from "vitest";
import { parse } from "yaml";
import { parseConfig } from "../../src/config/load.js";
import { Random } from "../../src/math/random.js";
import { startRig } from "../support/agent.js";
import { sentinode, tempFolder, writeTemp } from "../support/command.js";

const CHANNELS = ["p1", "p2", "p3", "p4", "p5", "p6"];
const BED = { type: "array", channels: CHANNELS };
const PAIRS = [
  ["p1", "p2"],
  ["p3", "p4"],
  ["p5", "p6"],
];
const [ROUND, SHAKE] = [1500, 60];

/** An agent that has seen each pair shake together, by turns. */
async function startShaken(rounds) {
  const settings = { dataDir: tempFolder(), watches: { bed: BED } };
  const rig = await startRig(settings);
  onTestFinished(() => rig.agent.stop());
  const random = new Random(1);
  for (let tick = 0; tick < rounds * ROUND; tick++) {
    const shaken = tick % ROUND >= ROUND - SHAKE ? PAIRS[Math.floor(tick / ROUND) % PAIRS.length] : [];
    const shared = 4 * random.normal();
    rig.step(
      Object.fromEntries(CHANNELS.map((name) => [name, random.normal() + (shaken.includes(name) ? shared : 0)])),
    );
  }
  return { rig, config: writeTemp("config.json", settings) };
}

it("learns from the stored alarms which sensors move together, as YAML that the watch takes", async () => {
  const { rig, config } = await startShaken(12);
  const running = sentinode(["graph", "bed", "--config", config]);
  expect(running.stderr).toMatch(/^Only \d+ alarms/);
  const { edges } = parse(running.stdout);
  expect(edges.toSorted()).toEqual(PAIRS);
  expect(parseConfig({ watches: { bed: { ...BED, edges } } }).watches.bed.edges).toEqual(edges);

  await rig.agent.stop();
  const events = writeTemp("events.jsonl", sentinode(["events", "--config", config, "--json"]).stdout);
  expect(JSON.parse(sentinode(["graph", "bed", "--events", events, "--json"]).stdout).edges).toEqual(edges);
  const mistyped = sentinode(["graph", "bde", "--config", config]);
  expect([mistyped.status, mistyped.stderr]).toEqual([2, expect.stringContaining("with alarms: bed")]);
});

it("says how many alarms it needs when the agent has never run", () => {
  const config = writeTemp("config.json", { dataDir: tempFolder(), watches: { bed: BED } });
  const { status, stderr } = sentinode(["graph", "bed", "--config", config]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("has 0 array alarms, and a graph needs 5")]);
});
