// The figures of `compare`, beside those that a spreadsheet would give.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { Cells } from "../../src/history/compare/cells.js";
import { Random } from "../../src/math/random.js";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { jsonLines, sentinode, writeTemp } from "../support/command.js";
import { testRig } from "../support/fixtures.js";
import { lacksRecordings, recording } from "../support/needs.js";
import { noise, series } from "../support/signals.js";

type Row = Record<string, number>;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const average = (values: number[]): number => sum(values) / values.length;
const centred = (values: number[], mean = average(values)): number[] => values.map((value) => value - mean);
const isReading = (value: number): boolean => Number.isFinite(value) && value !== -9999;
const near = (value: number) => expect.closeTo(value, 7);

function figuresOf(rows: Row[], name: string) {
  const values = rows.map((row) => row[name]).filter(isReading);
  const codes = rows.filter((row) => row[name] === -9999).length;
  return {
    ...{ count: values.length, mean: near(average(values)), min: Math.min(...values), max: Math.max(...values) },
    deviation: near(Math.sqrt(sum(centred(values).map((one) => one ** 2)) / (values.length - 1))),
    leftOut: codes > 0 ? [{ code: -9999, count: codes }] : [],
  };
}

function correlationOf(periods: Row[][], channels: string[]) {
  const whole = periods.map((rows) => rows.filter((row) => channels.every((name) => isReading(row[name]))));
  const values = whole.map((rows) => {
    const [x, y] = channels.map((name) => centred(rows.map((row) => row[name])));
    return near(sum(x.map((one, at) => one * y[at])) / Math.hypot(...x) / Math.hypot(...y));
  });
  return { channels, of: "readings", values, counts: whole.map(({ length }) => length) };
}

function compare(...args: string[]) {
  const { stdout, stderr } = sentinode(["compare", ...args, "--json"]);
  const answers = Object.fromEntries(jsonLines(stdout).map((answer) => [answer.test, answer]));
  const channel = (name: string) => answers.levels.figures.find((one) => one.channel === name);
  return { ...answers, channel, stderr };
}

const sentences = (differences): string => differences.map(({ sentence }) => sentence).join("\n");

/** January and July, a row each half hour. `share` goes from 0 to 1 in each. */
function months(rowAt: (side: number, share: number, at: number) => Row): { periods: Row[][]; args: string[] } {
  const periods = [0, 1].map((side) => series(31 * 48, (at) => rowAt(side, at / (31 * 48), at)));
  const lines = periods.flatMap((rows, side) =>
    rows.map((row, at) => {
      const cells = Object.values(row).map((value) => (Number.isNaN(value) ? "" : value));
      return `${new Date(Date.UTC(2026, 6 * side) + at * 30 * MINUTE).toISOString()},${cells}\n`;
    }),
  );
  const file = writeTemp("site.csv", `time,${Object.keys(periods[0][0])}\n${lines.join("")}`);
  return { periods, args: ["2026-01", "2026-07", "--in", file] };
}

it("gives each channel's figures and each pair's correlation, without the codes and with a pressure of 999", () => {
  const [a, b, c] = [1, 2, 3].map((seed) => noise(seed, 0.9));
  const { periods, args } = months((side, share, at) => {
    const water = Number((10 + a()).toFixed(2));
    return {
      water: (side === 1 && share > 0.4) || at % 97 === 0 ? -9999 : water,
      oxygen: at % 13 === 0 ? Number.NaN : Number((20 + (side - 0.7) * water + b()).toFixed(2)),
      pressure: Math.round(1000 + 3 * c()),
    };
  });
  const { channel, coupling } = compare(...args);
  expect(periods[0].some(({ pressure }) => pressure === 999)).toBe(true);
  for (const name of ["water", "oxygen", "pressure"])
    expect(channel(name).figures).toEqual(periods.map((rows) => figuresOf(rows, name)));
  expect(coupling.correlations).toHaveLength(3);
  for (const found of coupling.correlations) expect(found).toEqual(correlationOf(periods, found.channels));
  const codes = figuresOf(periods[1], "water").leftOut[0].count;
  expect(sentinode(["compare", ...args]).stdout).toContain(`-9999 (${codes} times) in the second period`);
});

it("counts the 31st, in the mean and in the test", () => {
  const next = noise(1);
  const { periods, args } = months((side, share) => ({
    level: Number((10 + side + next() / 10 + (side === 1 && share >= 30 / 31 ? 4 : 0)).toFixed(3)),
  }));
  const mean = average(periods[1].map(({ level }) => level));
  const { levels, spreads } = compare(...args);
  expect(sentences(levels.differences)).toContain(`to ${mean.toFixed(2)}.`);
  expect(sentences(spreads.inconclusive)).toContain("within blocks");
});

it.each([
  ["with ripples", 0.02, "differs"],
  ["so smoothly that it is taken for a total", 0, "inconclusive"],
])("shows the size of a tank that ramps through both months %s", (_, ripple, result) => {
  const { args } = months((side, share, at) => ({
    tank: Number((10 + 12 * side + 10 * share + ripple * (-1) ** at).toFixed(3)),
  }));
  expect(compare(...args).levels).toMatchObject({ result });
  expect(sentinode(["compare", ...args]).stdout).toMatch(
    /tank (is|reads) higher: its mean went from 15.00 to 27.00. .* do not overlap/,
  );
});

it("calls a shift that drift could make inconclusive, and gives its size", () => {
  const { args } = months((side, share, at) => ({
    tank: Number((10 + 5 * side + 10 * share + 0.02 * (-1) ** at).toFixed(3)),
  }));
  expect(compare(...args).levels).toMatchObject({ result: "inconclusive", differences: [] });
  expect(sentinode(["compare", ...args]).stdout).toMatch(
    /Levels\n +Inconclusive.*\n +tank reads higher: its mean went from 15.00 to 20.00.\n/,
  );
});

it("keeps a wild reading in the figures, and finds a shift in spite of it", () => {
  const next = noise(1);
  const { periods, args } = months((side, _, at) => ({
    level: side === 0 && at === 700 ? 54_321 : Number((10 + 3 * side + next()).toFixed(2)),
  }));
  const { levels, channel } = compare(...args);
  expect(channel("level")).toMatchObject({ wild: [1, 0], figures: periods.map((rows) => figuresOf(rows, "level")) });
  expect(sentences(levels.differences)).toMatch(/is higher: .*without wild readings.* plain mean went from 46\.\d\d/);
});

it("shows a difference in a channel that it does not test", () => {
  const { args } = months((side, _, at) => ({ rssi: -60 - 20 * side - (at % 3) }));
  expect(sentences(compare(...args).levels.inconclusive)).toMatch(/from -61.00 to -81.00.* not tested.* housekeeping/);
});

it("says how far a total rose, and shows a rate that it is not sure of", () => {
  const random = new Random(5);
  let [litres, mood] = [0, 0];
  const { periods, args } = months((side, _, at) => {
    if (at % 48 === 0) mood = random.integer(4) === 0 ? 40 + 40 * side : 2;
    litres += random.integer(mood);
    return { total: litres };
  });
  const { channel, rates, levels } = compare(...args);
  expect(sentences(levels.inconclusive)).not.toContain("its mean went");
  expect(channel("total").used).toEqual(periods.map((rows) => rows[rows.length - 1].total - rows[0].total));
  expect(rates.result).toBe("inconclusive");
  expect(sentences(rates.inconclusive)).toMatch(/rate of total went from .* over 31 and 31 whole days/);
});

it("takes a period's times in --timezone", () => {
  const { args } = months((_, __, at) => ({ row: at % 50 }));
  const { channel } = compare(
    ...["2026-01-01T09:00..2026-01-01T10:00", "2026-01-02", ...args.slice(2), "--timezone", "Asia/Tokyo"],
  );
  expect(channel("row").figures).toMatchObject([{ count: 2, min: 0, max: 1 }, { count: 48 }]);
});

it.skipIf(lacksRecordings())("gives the figures of a river's January and July", () => {
  const [header, ...lines] = gunzipSync(readFileSync(recording("river/main-street.csv.gz")))
    .toString()
    .trim()
    .split(/\r?\n/);
  const picked = ["2019-01", "2019-07"].map((month) => lines.filter((line) => line.startsWith(month)));
  const periods = picked.map((month) =>
    month.map((line) =>
      Object.fromEntries(line.split(",").map((cell, at) => [header.split(",")[at], parseFloat(cell)])),
    ),
  );
  // The other ten months would only take time.
  const file = writeTemp("river.csv", [header, ...picked.flat()].join("\n"));
  const { channel, levels, coupling } = compare("2019-01", "2019-07", "--in", file);
  for (const name of ["temp", "cond", "ph", "do", "turb", "stage"])
    expect(channel(name).figures).toEqual(periods.map((rows) => figuresOf(rows, name)));
  expect(coupling.correlations).toContainEqual(correlationOf(periods, ["temp", "do"]));
  expect(sentences(levels.inconclusive)).toContain("do reads lower: its mean went from 12.38 to 9.500");
  expect(sentences(levels.inconclusive)).toContain("cond reads lower: its mean went from 411.8 to 342.2");
  expect(sentences(coupling.differences)).toMatch(/forecast errors .* That of their readings went from -0.52 to -0.55/);
});

/** Three days from the 9th of March. `late` is read apart from the others. */
async function stored(keepReadings: string) {
  const rig = await testRig({ timezone: "UTC", watches: {}, storage: { keepReadings } });
  const [a, b, days]: [() => number, () => number, Row[][]] = [noise(1, 0.5), noise(2), [[], [], []]];
  while (rig.elapsed < 3 * DAY - 5 * MINUTE) {
    const level = Number((10 + a()).toFixed(2));
    const row = { level, flow: rig.elapsed === 60 * HOUR ? -9999 : Number((level + b()).toFixed(2)) };
    rig.step(row, 4 * MINUTE);
    days[Math.floor(rig.elapsed / DAY)].push(row);
    rig.step({ late: level }, MINUTE);
  }
  await rig.agent.stop();
  return { days, config: writeTemp("c.json", { dataDir: rig.dataDir, timezone: "UTC" }) };
}

it("works from every stored reading, and says when a correlation is not of rows", async () => {
  const { days, config } = await stored("30d");
  const { channel, coupling } = compare("2026-03-09", "2026-03-11", "-c", config);
  const periods = [days[0], days[2]];
  expect(channel("flow").figures).toEqual(periods.map((rows) => figuresOf(rows, "flow")));
  expect(coupling.correlations).toMatchObject([
    correlationOf(periods, ["level", "flow"]),
    { of: "intervals" },
    { of: "intervals" },
  ]);
});

it("takes the summaries of hours whose readings are gone, and says so", async () => {
  const { days, config } = await stored("36h");
  const { channel, stderr } = compare("2026-03-09", "2026-03-10", "-c", config);
  const expected = days.slice(0, 2).map((rows) => ({ ...figuresOf(rows, "level"), deviation: undefined }));
  expect(channel("level").figures).toEqual(expected);
  expect(stderr).toMatch(/second period's readings before 2026-03-10 1\d:00:00Z are no longer stored/);
});

it("keeps any number of readings, in any order, in a few thousand cells with their extremes", () => {
  const [cells, random] = [new Cells(), new Random(1)];
  for (let at = 0; at < 200_000; at++) {
    const value = at === 777 ? 50 : 1;
    cells.add(Math.round(at * 1000 * random.normal()), 1, value, value, value);
  }
  const points = cells.points();
  expect(points.length).toBeLessThanOrEqual(4096);
  expect(points.map(([time]) => time)).toEqual(points.map(([time]) => time).sort((a, b) => a - b));
  expect(points.filter((point) => point.at(-1) !== 1).map((point) => point.at(-1))).toEqual([50]);
});
