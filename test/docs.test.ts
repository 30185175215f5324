import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { readUpdate } from "../src/cli/config/update-file.js";
import { loadConfig, parseConfig } from "../src/config/load.js";
import { eventSchema } from "../src/model/event-schema.js";
import { tempFolder, writeTemp } from "./support/command.js";

const manual = readdirSync("docs", { recursive: true }).filter((path) => path.endsWith(".md"));
const pages = ["README.md", "firmware-bridge/README.md", ...manual.map((path) => join("docs", path))];
const FENCED = /^```(\w*)\n(.*?)^```$/gms;
const read = (page) => readFileSync(page, "utf8");
const prose = (page) => read(page).replace(FENCED, "");
const blocks = (page, language) =>
  [...read(page).matchAll(FENCED)].filter(([, name]) => name === language).map(([, , text]) => text);

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

const links = pages.flatMap((page) =>
  [...prose(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    page,
    target: path ? join(dirname(page), path) : page,
    anchor,
  })),
);

it("links only to files and headings that exist", () => {
  expect(links.length).toBeGreaterThan(50);
  expect(
    links.filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))),
  ).toEqual([]);
});

it("links to every page and picture of the manual", () => {
  const pictures = readdirSync("docs/images").map((name) => join("docs/images", name));
  const isLinked = (file) => links.some(({ page, target }) => target === file && page !== file);
  expect([...pages.slice(1), ...pictures].filter((file) => !isLinked(file))).toEqual([]);
});

it.each(pages.filter((page) => blocks(page, "yaml").length > 0))("accepts the YAML examples in %s", (page) => {
  const folder = tempFolder();
  for (const text of blocks(page, "yaml").filter((one) => !one.startsWith("# automation"))) {
    // An example that begins with a file's name is that file, which a later one may extend.
    const [, name = "config.yaml"] = /^# ([\w-]+\.yaml)\n/.exec(text) ?? [];
    const check = /^(update|patch)\./.test(name) ? readUpdate : loadConfig;
    expect(() => check(writeTemp(name, text, folder)), text).not.toThrow();
  }
});

it("gives Home Assistant a trigger that fires for each page, and not when the gateway returns", () => {
  const { not_from, not_to } = parse(blocks("docs/home-assistant.md", "yaml").at(-1));
  const states = ["unknown", "first", "unavailable", "first", "second", "unavailable", "unknown"];
  const fired = states.slice(1).filter((to, at) => ![not_from].flat().includes(states[at]) && !not_to.includes(to));
  expect(fired).toEqual(["first", "second"]);
});

it("accepts each line in the table of watches", () => {
  const lines = [...read("docs/watches.md").matchAll(/`(\w+: \{ type: .*?\})`/g)].map(([, line]) => line);
  expect(lines.length).toBeGreaterThan(5);
  for (const line of lines) expect(() => parseConfig({ watches: parse(line) }), line).not.toThrow();
});

it("shows an event that the schema accepts", () => {
  expect(eventSchema.safeParse(JSON.parse(blocks("docs/events.md", "json")[0])).error).toBeUndefined();
});

it("names only npm scripts that exist", () => {
  const { scripts } = JSON.parse(read("package.json"));
  const named = pages.flatMap((page) => [...read(page).matchAll(/npm run (?:-s )?([\w:]+)/g)].map(([, name]) => name));
  expect(named).toContain("docs:options");
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
});
