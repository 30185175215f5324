import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import * as z from "zod";
import { optionsPage } from "../../scripts/options.js";
import { startLogged } from "../support/logged.js";

const shipped = (name) => z.fromJSONSchema(JSON.parse(readFileSync(`dist/schemas/${name}.json`, "utf8")));

it("ships a schema that takes the example configurations and refuses a mistyped key", () => {
  const schema = shipped("config");
  for (const file of readdirSync("config")) {
    expect([file, schema.safeParse(parse(readFileSync(`config/${file}`, "utf8"))).error]).toEqual([file, undefined]);
  }
  expect(schema.safeParse({ web: true }).success).toBe(true);
  expect(schema.safeParse({ watches: { a: { type: "limit", channel: "a", abvoe: 1 } } }).success).toBe(false);
});

it("ships a schema that takes the agent's events and refuses one without a time", async () => {
  const schema = shipped("event");
  const { events } = await startLogged();
  expect(events.map(({ type }) => type)).toEqual(expect.arrayContaining(["change", "limit", "explanation"]));
  for (const event of events) expect(schema.safeParse(JSON.parse(JSON.stringify(event))).error).toBeUndefined();
  expect(schema.safeParse({ ...events[0], detectedAt: "yesterday" }).success).toBe(false);
});

it("keeps docs/options.md current; `npm run docs:options` writes it", () => {
  expect(readFileSync("docs/options.md", "utf8")).toBe(optionsPage());
});
