// Each case of docs/cases.md, on the readings that its text describes.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { blob, camera } from "../bench/papers/scenes.js";
import { BY_MINUTE, DAY, HOUR, household } from "./support/machines.js";
import { makePipeline, noise, series } from "./support/signals.js";
import { coldRoom, pumpStation } from "./support/sites.js";

const UNIT_MS = { seconds: 1000, minutes: 60_000, hours: 3_600_000 };

function siteOf({ stepMs, fields, faults }, rename = (same) => same) {
  const spans = faults.map((span) => span.map((day) => Math.round((day * DAY * 60_000) / stepMs)));
  return { stepMs, spans, fault: Math.min(...spans.flat()), fields: () => rename(fields) };
}

/** By heading: the row at which the fault begins, the time between rows, and the fields that the source gives. */
const SCENES = {
  "A cold room": siteOf(coldRoom(), ({ room, door }) => ({ "28-000005e2fdc3": room, door })),
  "A pump": siteOf(pumpStation()),
  "A water meter": {
    fault: 14 * DAY,
    ...BY_MINUTE,
    fields: (fault) => ({ water: household(fault + 12 * HOUR).map((litres, t) => litres + Number(t >= fault)) }),
  },
  "A river": {
    fault: 21 * 96,
    stepMs: 900_000,
    fields(fault) {
      const weather = noise(3, 0.98);
      const swing = (t) => 120 * Math.sin((2 * Math.PI * t) / 96) + 15 * weather();
      return { oxygen: series(fault + 2 * 96, (t) => Math.round(1000 + swing(t) / (t < fault ? 1 : 10))) };
    },
  },
  "A switchboard with a camera": {
    fault: 300,
    stepMs: 1000,
    fields(fault) {
      const frame = camera(4, (x, y, t) => (t < fault ? 0 : 6 * blob(x, y, 21, 15)));
      return { ir: series(fault + 180, () => Float64Array.from(frame())) };
    },
  },
};

const cases = readFileSync("docs/cases.md", "utf8")
  .split(/^## /m)
  .slice(1)
  .map((section) => ({
    title: section.split("\n")[0],
    config: parse(/```yaml\n(.*?)```/s.exec(section)[1]),
    wait: /^After (\d+) (\w+):$/m.exec(section).slice(1),
    quoted: /^> (.*)$/m.exec(section)[1],
  }));

it("has a scene for each case", () => {
  expect(cases.map(({ title }) => title)).toEqual(Object.keys(SCENES));
});

it.each(cases)(
  "gives the page quoted under $title, none in the calm before it, and one for each later fault",
  ({ title, config, wait, quoted }) => {
    const { fault, stepMs, fields, spans } = SCENES[title];
    const { events } = makePipeline(config).feed(fields(fault), { stepMs });
    const pages = events.filter(({ page }) => page);
    const first = pages.find(({ row }) => row >= fault);
    const [count, unit] = wait;
    expect(first?.summary).toBe(quoted);
    expect(Math.round(((first.row - fault) * stepMs) / UNIT_MS[unit])).toBe(Number(count));
    expect(pages.filter(({ row }) => row > fault / 2 && row < fault)).toEqual([]);
    if (!spans) return;
    const isIn = (row, [from, until]) => row >= from && row <= until;
    expect(spans.filter((span) => !pages.some(({ row }) => isIn(row, span)))).toEqual([]);
    const week = (7 * DAY * 60_000) / stepMs;
    expect(pages.filter(({ row }) => row > week && !spans.some((span) => isIn(row, span)))).toEqual([]);
  },
);
