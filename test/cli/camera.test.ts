import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { blob, camera } from "../../bench/papers/scenes.js";
import { pictureLines } from "../../src/cli/show/picture.js";
import { Database, databaseFile } from "../../src/store/database.js";
import { launchChromium, openPage } from "../support/browser.js";
import { replayed } from "../support/cases.js";
import { jsonLines, sentinode, writeTemp } from "../support/command.js";
import { testRig } from "../support/fixtures.js";
import { port, topic } from "../support/heard.js";
import { lacks } from "../support/needs.js";
import { START, series } from "../support/signals.js";

const rowsOf = (pixels, width) =>
  series(pixels.length / width, (y) => `${pixels.slice(y * width, (y + 1) * width).join(", ")}, \r\n`);
const mlx = (pixels) => `\r\n\r\n${rowsOf(pixels, 32).join("")}`;
const amg = (pixels) => `[${rowsOf(pixels, 8).join("")}]\r\n\r\n`;
const hot = (x, y, t) => (t >= 150 ? 4 * blob(x, y, 20, 15) : 0);

describe("a frame is one thing", () => {
  it.each([
    ["the MLX90640's sketch", 768, mlx, "frame"],
    [
      "the same with its ambient line",
      768,
      (pixels) => `=====\r\nAmbient temperature = 23.50 degC\r\n${mlx(pixels)}`,
      "frame",
    ],
    ["the AMG88xx's sketch", 64, amg, "frame"],
    ["one line", 192, (pixels) => `${pixels},\r\n`, "frame"],
    ["JSON", 768, (ir) => `${JSON.stringify({ ir })}\n`, "ir"],
  ])("from %s, joined in mid-frame", (_, length, print, name) => {
    const [run, text] = [port(), print(series(length, (at) => at))];
    for (const part of [text.slice(text.length / 2), ...series(4, () => text)]) run.send(part);
    expect(run.stored[`${name}.max`].slice(-2)).toEqual([length - 1, length - 1]);
    expect(Object.keys(run.stored).filter((one) => !one.startsWith("Ambient"))).toEqual([
      `${name}.max`,
      `${name}.median`,
    ]);
  });

  it("is dropped if it has lost a row", () => {
    const [run, pixels] = [port(), series(768, (at) => at)];
    for (const text of [mlx(pixels), mlx(pixels), mlx(pixels.slice(0, -32)), mlx(pixels)]) run.send(text);
    expect(run.stored["frame.max"]).toEqual([767, 767]);
  });

  it("on a topic, and is not made of a logger's 32 columns", () => {
    expect(
      topic("cam/ir")
        .send(
          "cam/ir",
          series(64, (at) => at),
        )
        .pipeline.channels().length,
    ).toBe(2);
    const run = port();
    for (let t = 0; t < 70; t++)
      run.send(
        rowsOf(
          series(32, () => t),
          32,
        )[0],
      );
    expect(run.last().col32).toBe(69);
  });

  it.each([
    ["log", (pixels) => mlx(pixels), "", "frame"],
    ["csv", (pixels, t) => `${START / 1000 + t},${pixels}\n`, `time,${series(768, (at) => `p${at}`)}\n`, "p"],
  ])("in a %s file", (ending, print, header, name) => {
    const next = camera(1, hot);
    const file = writeTemp(`camera.${ending}`, header + series(180, (t) => print(next(), t)).join(""));
    expect(replayed(file).events).toMatchObject([{ kind: "spot", channels: [name] }, { kind: "outline" }]);
  });
});

it("says in the terminal that a dead pixel is off the scale", () => {
  const before = series(768, (at) => 20 + (at % 10));
  const lines = pictureLines({ layout: { width: 32, height: 24 }, before, after: before.with(5, 300) }, [], 100);
  expect(lines.flat(2).join(" ")).toMatch(/after, 20.0 to 300.*after: scale 20.0 to 29.0, clipped/);
});

function recording(heat, frames = 200) {
  const next = camera(2, heat);
  return writeTemp(
    "camera.jsonl",
    series(frames, (t) => `${JSON.stringify({ time: new Date(START + t * 1000), ir: next(), load: t % 7 })}\n`).join(
      "",
    ),
  );
}

it("compares the frames of two recordings, finds their zones, and measures a texture", () => {
  const files = [recording(undefined, 80), recording((x, y, t) => (t % 7 > 3 ? blob(x, y, 21, 15) : 0), 80)];
  const { stdout } = sentinode(["compare", ...files]);
  expect(stdout).toMatch(/peaks of ir around x 2[012], y 1[456] rose/);
  expect(sentinode(["compare", files[1], files[1], "--zones", "load"]).stdout).toMatch(
    /of ir, around x 2[012], y 1[456] rises with load/,
  );
  const config = writeTemp("c.yaml", { channels: { ir: { texture: "fitted" } } });
  expect(sentinode(["summary", files[0], "-c", config]).stdout).toContain("ir.texture");
});

async function stored() {
  const rig = await testRig({
    watches: { hot: { type: "limit", channel: "ir.max", above: 45 } },
    defaults: true,
  });
  const next = camera(3, (x, y, t) => (t >= 900 ? 8 : 1) * hot(x, y, t));
  for (let t = 0; t < 1000; t++) rig.step({ ir: Float64Array.from(next()) });
  rig.agent.store.flush();
  return rig;
}

it("stores few frames, and shows the picture of a spot and of a limit", async () => {
  const rig = await stored();
  const show = (kind, ...flags) =>
    sentinode([
      "show",
      rig.events.find((event) => event.kind === kind).id,
      "-c",
      writeTemp("c.json", { dataDir: rig.dataDir }),
      ...flags,
    ]).stdout;
  if (process.env.SHOTS) console.log(show("spot"));
  expect(show("spot")).toMatch(/before, .*after, .*change, [\s\S]*o.*█.*o/);
  const { before, after } = JSON.parse(show("above", "--json")).picture;
  expect(after[15 * 32 + 20] - before[15 * 32 + 20]).toBeGreaterThan(25);
  const db = new Database(databaseFile(rig.dataDir), true);
  expect(db.number("SELECT count(*) FROM frames")).toBeLessThan(50);
  db.close();
});

/** Whether each of the picture's panels has an outline near the spot. */
const outlinedOn = (page) =>
  page.locator(".picture canvas").evaluateAll((all) =>
    all.map((canvas) =>
      canvas
        .getContext("2d")
        .getImageData(140, 100, 50, 50)
        .data.some((_, at, data) => at % 4 === 0 && data[at] < 80 && data[at + 2] > 240),
    ),
  );

describe.skipIf(lacks("chromium"))("a spot's picture", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  async function openSpot(url) {
    const page = await openPage(browser, url);
    await page.locator("#events a", { hasText: "a spot at x 20, y 15" }).last().click();
    await page.locator(".picture canvas").first().waitFor();
    return page;
  }

  async function expectOutline(page, where) {
    await page.locator("dialog").getByText("the spot measures").first().waitFor();
    if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/spot-${where}.png` });
    expect([await outlinedOn(page), page.problems]).toEqual([[false, true, true], []]);
  }

  it("opens on the page, and gets its outline when that has been measured", async () => {
    const [rig, next] = [await testRig({ watches: undefined, web: { port: 0 } }), camera(3, hot)];
    const filmUntil = (kind) => {
      for (let t = 0; t < 1000 && !rig.kinds().includes(kind); t++) rig.step({ ir: Float64Array.from(next()) });
    };
    filmUntil("spot");
    const page = await openSpot(rig.agent.webUrl);
    expect(await outlinedOn(page)).toEqual([false, false, false]);
    filmUntil("outline");
    await expectOutline(page, "page");
  });

  it("gives a hot spot's own peak, says that the scale is clipped, and draws a round spot round", async () => {
    const [file, report] = [
      recording((x, y, t) => (t >= 150 ? 58 * blob(x, y, 20, 15, 1) : 0)),
      writeTemp("r.html", ""),
    ];
    const events = jsonLines(sentinode(["replay", file, "--report", report, "--json"]).stdout);
    const radii = events.find(({ outline }) => outline).outline.map(([x, y]) => Math.hypot(x - 20, y - 15));
    expect(Math.max(...radii) / Math.min(...radii)).toBeLessThan(1.2);
    const page = await openSpot(pathToFileURL(report).href);
    if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/spot-hot.png` });
    const [before, after] = await page.locator(".picture figcaption").allInnerTexts();
    expect(after).toMatch(/^after, 2[\d.]+ to 8[12]\.\d\nscale .*, clipped$/);
    expect(before).toMatch(/^before, 2[\d.]+ to 3\d\.\d\nscale [\d.]+ to [\d.]+$/);
  });

  it("opens in a report, with its outline", async () => {
    const report = writeTemp("report.html", "");
    sentinode(["replay", recording(hot), "--report", report]);
    await expectOutline(await openSpot(pathToFileURL(report).href), "report");
  });
});
