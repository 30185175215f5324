import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { launchChromium, openPage } from "../support/browser.js";
import { COMMAND, startSentinode, tempFolder, until } from "../support/command.js";
import { lacks } from "../support/needs.js";
import { DOTS, INTERVAL, LINE, open, pixels, plotOf } from "../web/charts.js";

// The demo keeps its own pace, so the whole tour goes by while another demo's page is looked at.
const tour = { stdout: "", exited: undefined };
beforeAll(async () => {
  const child = spawn(process.execPath, [COMMAND, "demo"], { stdio: ["ignore", "pipe", "inherit"] });
  tour.exited = once(child, "close").then(([code]) => code);
  child.stdout.setEncoding("utf8").on("data", (text) => {
    tour.stdout += text;
  });
  // By then it has its ports, and the other demo takes free ones.
  await until(() => tour.stdout.includes("mosquitto_sub"));
  return () => void child.kill();
});

it.skipIf(lacks("chromium"))("shows its changes on the page as they come, and opens them", async () => {
  const demo = startSentinode(["demo", "--keep-running"]);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  await until(() => demo.stdout.includes("http://"));
  const url = /http:\S+/.exec(demo.stdout)[0];
  const page = await openPage(browser, url);
  await page.locator(".small path").first().waitFor({ state: "attached" });
  const before = await page.locator("#events a").count();
  await page.locator("#events a").nth(before).waitFor();

  await page.getByLabel("Find in the history").fill("flow fell");
  const detail = await open(page, "flow fell");
  await detail.getByText("Explanation: step").waitFor();
  await until(async () => (await pixels(detail.locator("canvas"), INTERVAL)) > 10);
  expect(await pixels(detail.locator("canvas"), LINE)).toBeGreaterThan(300);
  await page.goBack();
  await detail.waitFor({ state: "hidden" });
  await page.getByLabel("Find in the history").fill("");
  const pair = await plotOf(page, "turbidity_probe");
  await until(async () => (await pixels(pair, DOTS)) > 50);
  expect(await (await open(page, "move together")).locator(".weights").innerText()).toMatch(/vib4\s+\+0\.\d\d/);
  expect([page.problems, page.urls.filter((asked) => !asked.startsWith(url))]).toEqual([[], []]);

  await demo.stop();
  await page.locator("#state", { hasText: "No answer" }).waitFor();
});

it("tells what the detectors found, after each fault, and ends by itself", async () => {
  expect(await tour.exited).toBe(0);
  const { stdout } = tour;
  expect(stdout).toMatch(/their ends:\s+\S+ +\(the compressor dies.*\n.*PAGE.*fridge.* for 6 days/);
  expect(stdout).toMatch(/mosquitto_sub -h 127\.0\.0\.1 -p \d+/);
  expect(stdout).toMatch(
    /valve slips[\s\S]*flow fell[\s\S]*silt[\s\S]*turbidity\w* rose[\s\S]*rattle[\s\S]*vib4.*together/,
  );
  expect(stdout).toMatch(
    /silt[\s\S]*confirmed by \d+ reads? of turbidity_lab[\s\S]*slime[\s\S]*drifted.*shown by \d+ reads/,
  );
  expect(stdout).toMatch(/sentinode judge \d+ real[\s\S]*valve slips[\s\S]*PAGE.*pressure.*looks like "slipped valve"/);
  expect(Number(/Expensive reads: .*\((.*)%/.exec(stdout)[1])).toBeLessThanOrEqual(10);
});

/** What befalls a machine, what repairs it, what its events are about, and how often the tour has that. */
const FAULTS = [
  ["the compressor dies", "the compressor is replaced", /fridge/, 1],
  ["a valve slips", "the valve is opened", /pressure|flow/, 2],
  ["the filter begins to clog", "the filter is changed", /filter_drop/, 1],
  ["a seal leaks", "the seal is tightened", /sump/, 1],
  ["silt enters", "the water clears", /turbidity_lab (rose|fell|is back)/, 1],
  ["slime coats", "the probe is wiped", /turbidity_probe has (drifted|fallen)/, 1],
  ["the power meter slips", "the power meter is set right", /power/, 1],
  ["a bearing begins", "the bearing is greased", /vib\d/, 1],
  ["the dosing pump begins", "the dosing pump is tuned", /dosing/, 1],
];
const markIn = (line) => /^\S+ +(PAGE|RESOLVED) /.exec(line)?.[1];

async function storyOf(fault, repair, about) {
  await tour.exited;
  const stepOf = (line) =>
    line.includes(fault) ? "fault" : line.includes(repair) ? "repair" : about.test(line) && markIn(line);
  return tour.stdout.split("\n").map(stepOf).filter(Boolean);
}

it.each(FAULTS)("pages once when %s, and resolves that when %s", async (fault, repair, about, times) => {
  const once = ["fault", "PAGE", "repair", "RESOLVED"];
  expect(await storyOf(fault, repair, about), tour.stdout).toEqual(Array(times).fill(once).flat());
});

it("pages once for a surge, which is known for one only when it has passed, and for nothing else", async () => {
  const story = await storyOf("lightning strikes", "the surge has passed", /supply/);
  expect(story).toEqual(["fault", "repair", "PAGE", "RESOLVED"]);
  const subjects = [/supply/, ...FAULTS.map(([, , about]) => about)];
  expect(tour.stdout.split("\n").filter((line) => markIn(line) && !subjects.some((one) => one.test(line)))).toEqual([]);
});

it("leaves no data behind when its reader stops listening", async () => {
  const folder = tempFolder();
  const demo = startSentinode(["demo"], { env: { ...process.env, TMPDIR: folder } });
  demo.child.stdout.destroy();
  expect([await demo.exited, readdirSync(folder)]).toEqual([0, []]);
});
