import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { TESTS } from "../../bench/papers/periods.js";
import { Random } from "../../src/math/random.js";
import { jsonLines, sentinode, tempFolder, writeTemp } from "../support/command.js";
import { testRig } from "../support/fixtures.js";
import { noise, START, series } from "../support/signals.js";

it.each(TESTS)("%s finds %s, and seldom anything where there is nothing", (_name, _planted, run) => {
  const count = (isPlanted) =>
    series(30, (seed) => run(new Random(900 + seed), isPlanted)).filter(({ differences }) => differences.length).length;
  expect(count(true)).toBeGreaterThanOrEqual(27);
  expect(count(false)).toBeLessThanOrEqual(2);
});

/** Two fortnights, a row each quarter of an hour. In the second the water is warmer, and a tap runs from 2 to 4. */
function recording(name = "water") {
  const [a, b, random] = [noise(1, 0.8), noise(2, 0.8), new Random(3)];
  let litres = 0;
  const rows = series(28 * 96, (t) => {
    const isLate = t >= 14 * 96;
    litres += random.integer(10) + (isLate && t % 96 > 8 && t % 96 <= 16 ? 20 : 0);
    const water = t % 61 === 60 ? -9999 : (10 + a() + (isLate ? 4 : 0)).toFixed(2);
    return `${new Date(START + t * 900_000).toISOString()},${water},${(20 + b()).toFixed(2)},${litres}\n`;
  });
  return writeTemp("site.csv", `time,${name},air,litres\n${rows.join("")}`);
}

const FORTNIGHTS = ["2025-01-06..2025-01-19", "2025-01-20..2025-02-02"];

it("says in sentences what differs, in spite of codes for missing readings, and keeps names as text in its report", () => {
  const report = join(tempFolder(), "report.html");
  const { stdout } = sentinode(["compare", ...FORTNIGHTS, "--in", recording("<b>water"), "--report", report]);
  expect(stdout).toMatch(/<b>water is higher: its mean went from (9|10)\.\d+ to 1[34]\.\d/);
  expect(stdout).toMatch(/rate of litres is higher between 0[01]:\d0 and 0[45]:\d0/);
  expect(stdout).toMatch(/Coupling\n +No difference/);
  expect(stdout).not.toMatch(/air (is|varies)/);
  expect(readFileSync(report, "utf8")).toMatch(/;b&[#\w]+;water is higher/);
});

it("finds no difference between a recording and itself, and too little data in two hours", () => {
  const file = recording();
  const results = (...args) => jsonLines(sentinode(["compare", ...args, "--json"]).stdout).map(({ result }) => result);
  expect(results(file, file)).not.toContain("differs");
  const hours = ["06", "07"].map((day) => `2025-01-${day}T01:00Z..2025-01-${day}T03:00Z`);
  expect(results(...hours, "--in", file)).toEqual(series(5, () => "too little data"));
  expect(sentinode(["compare", "2024-01", "2025-01", "--in", file]).stderr).toContain("no readings in 2024-01");
});

it("compares stored periods", async () => {
  const [rig, next] = [await testRig({ timezone: "UTC", watches: {} }), noise(1)];
  for (let t = 1; t < 576; t++) rig.step({ level: next() + (t >= 288 ? 3 : 0) }, 300_000);
  await rig.agent.stop();
  const config = writeTemp("c.json", { dataDir: rig.dataDir, timezone: "UTC" });
  expect(sentinode(["compare", "2026-03-09", "2026-03-10", "-c", config]).stdout).toContain("level is higher");
});
