import { readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { eventsAnswer, incidentsAnswer, showAnswer, statusAnswer } from "../../src/cli/diagnosis/answers.js";
import { pageIn } from "../../src/cli/events/report.js";
import { incidentsIn } from "../../src/cli/incidents/report.js";
import { detailIn } from "../../src/cli/show/report.js";
import { statusIn } from "../../src/cli/status/report.js";
import { databaseFile } from "../../src/store/database.js";
import { StoreReader } from "../../src/store/reader.js";
import { packAnswer, unpackAnswer } from "../../src/uplink/diagnosis/messages.js";
import { tempFolder } from "../support/command.js";

async function objections(schema, found) {
  const received = unpackAnswer(await packAnswer(Buffer.from(JSON.stringify({ found }))));
  return schema.safeParse(received.found).error?.issues ?? [];
}

it.each([1, 2])("takes every true answer from a log of release %i, with each kind of watch", async (format) => {
  const dataDir = tempFolder();
  const stored = readFileSync(new URL(`../store/released/format-${format}.db.gz`, import.meta.url));
  writeFileSync(databaseFile(dataDir), gunzipSync(stored));
  await StoreReader.read(dataDir, async (reader) => {
    const page = pageIn(reader, {});
    expect(page.events.length).toBeGreaterThan(0);
    expect(await objections(eventsAnswer, page)).toEqual([]);
    expect(await objections(statusAnswer, statusIn(reader, { gateway: "gw", dataDir, maxBytes: 1 }))).toEqual([]);
    expect(await objections(incidentsAnswer, incidentsIn(reader, dataDir))).toEqual([]);
    for (const { id } of page.events) expect(await objections(showAnswer, await detailIn(reader, id)), id).toEqual([]);
  });
});
