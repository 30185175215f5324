import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { startRig } from "../support/agent.js";
import { jsonLines, sentinode, tempFolder, writeTemp } from "../support/command.js";
import { rows, START, STORED_ROWS, settings } from "./released/station.js";

const folder = new URL("released/", import.meta.url);

it.each(readdirSync(folder).filter((name) => name.endsWith(".db.gz")))(
  "opens %s whole, and goes on from it",
  async (name) => {
    const dataDir = tempFolder();
    writeFileSync(join(dataDir, "sentinode.db"), gunzipSync(readFileSync(new URL(name, folder))));
    const station = rows();
    const stored = Array.from({ length: STORED_ROWS }, () => station.next().value);

    const rig = await startRig({ ...settings, dataDir }, { wall: START + 1000 * STORED_ROWS });
    const { watches, backlog } = rig.agent.snapshot();
    expect(watches.map(({ name, phase }) => [name, phase])).toEqual(
      Object.keys(settings.watches).map((name) => [name, "watching"]),
    );
    expect(backlog).toBe(3);
    for (let row = 0; row < 20; row++) rig.step(station.next().value);
    await rig.agent.stop();

    const config = ["--config", writeTemp("config.yaml", JSON.stringify({ dataDir })), "--json"];
    const events = jsonLines(sentinode(["events", ...config]).stdout).map(
      ({ seq, type, kind }) => `${seq} ${type} ${kind}`,
    );
    expect(events).toEqual([
      "1 limit below",
      "2 change level",
      "3 explanation level",
      "4 limit cleared",
      "5 change level",
    ]);
    const flow = jsonLines(sentinode(["export", ...config]).stdout).filter(({ channel }) => channel === "flow");
    expect(flow.slice(0, STORED_ROWS).map(({ value }) => value)).toEqual(stored.map((row) => row.flow));
  },
);
