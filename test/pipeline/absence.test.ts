import { describe, expect, it } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { caseFile, replayed } from "../support/cases.js";
import { makePipeline, noise, START } from "../support/signals.js";

const silences = (events) => events.filter(({ type, page }) => type === "health" && page);
const timesOf = (name, file) =>
  silences(replayed(caseFile(name, file)).events).map(({ detectedAt }) => detectedAt.slice(5, 13));

/** The day and hour of each page for a sensor that speaks while `isOn`. Day 0 is a Monday. */
function pagesFor(days, isOn, { stepMs = 5 * MINUTE, restartEach = Infinity, beside = false } = {}) {
  const [draw, events, config] = [noise(1), [], { watches: {} }];
  let run = makePipeline(config);
  for (let ms = 0; ms < days * DAY; ms += stepMs) {
    if (ms > 0 && ms % restartEach === 0) {
      events.push(...run.events);
      run = makePipeline(config, { checkpoints: run.pipeline.checkpoints(), lastSeq: events.length });
    }
    const fields = {
      ...(isOn(Math.floor(ms / DAY), (ms % DAY) / HOUR) && { x: draw() }),
      ...(beside && { y: draw() }),
    };
    if (Object.keys(fields).length > 0) run.push(START + ms, fields);
    else run.pipeline.tick(START + ms);
  }
  return silences([...events, ...run.events])
    .map(({ detectedAt }) => Date.parse(detectedAt) - START)
    .map((ms) => [Math.floor(ms / DAY), Math.floor((ms % DAY) / HOUR)].join(" "));
}

const isDay = (hour) => hour >= 6 && hour < 18;

describe("an absence that comes every night", () => {
  it("pages the first time only", () => {
    expect(timesOf("file-solar-night-silence", "input.csv.gz")).toEqual(["03-02T19"]);
    expect(timesOf("file-night-gap-held", "input.csv.gz")).toEqual(["03-02T21"]);
  });

  it("pages on the morning that it does not end", () => {
    expect(timesOf("file-solar-night-silence", "dies-on-03-19.csv.gz")).toEqual(["03-02T19", "03-19T08"]);
  });

  it.each([{}, { beside: true }, { restartEach: 35 * HOUR }])(
    "leaves a death by day as quick to page: %o",
    (options) => {
      const isOn = (day, hour) => isDay(hour) && (day < 5 || hour < 11);
      expect(pagesFor(6, isOn, options)).toEqual(["0 18", "5 11"]);
    },
  );

  it("does so though the first night came before the rhythm was known", () => {
    const isOn = (day, hour) => isDay(hour) && (day > 0 || hour > 17.6) && (day < 5 || hour < 11);
    expect(pagesFor(6, isOn)).toEqual(["5 11"]);
  });

  it("does so for a sensor that is read each half hour", () => {
    const isOn = (day, hour) => hour >= 5 && hour < 21 && (day < 5 || hour < 9);
    expect(pagesFor(6, isOn, { stepMs: 30 * MINUTE })).toEqual(["1 1", "5 13"]);
  });

  it("follows the seasons and the clouds", () => {
    const draw = noise(2);
    const clouds = Array.from({ length: 180 }, () => 0.4 * Math.abs(draw()));
    const isOn = (day, hour) => hour > 5 + day / 30 + clouds[day] && hour < 20 - day / 30 - clouds[90 + day];
    expect(pagesFor(90, isOn)).toHaveLength(1);
  });
});

describe("an absence of a weekend", () => {
  const isAtWork = (day, hour) => day % 7 < 5 && isDay(hour);

  it("pages once, beside the first night", () => {
    expect(pagesFor(35, isAtWork)).toEqual(["0 18", "5 7"]);
  });

  it("pages on a Monday without a start, and excuses no Wednesday", () => {
    const pages = pagesFor(28, (day, hour) => isAtWork(day, hour) && day !== 14 && day !== 23);
    expect(pages.slice(2)).toEqual(["14 7", "23 7"]);
  });
});

it("is not excused by one outage some days before", () => {
  const isOn = (day, hour) => !((day === 1 || day === 4) && hour >= 10 && hour < 20);
  expect(pagesFor(5, isOn)).toEqual(["1 10", "4 11"]);
});

it("is not excused by a long outage a week before, where the weeks before had none", () => {
  const isOn = (day, hour) => isDay(hour) && ![9, 10, 16, 17].includes(day);
  expect(pagesFor(18, isOn)).toEqual(["0 18", "9 7", "16 7"]);
});
