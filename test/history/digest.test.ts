import { describe, expect, it } from "vitest";
import { cyclesOf, turningPoints } from "../../src/history/digest/cycles.js";
import { risesOf } from "../../src/history/totals.js";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { dayAround, zoneOffset } from "../../src/model/zone.js";
import { jsonLines, sentinode, writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { freePort } from "../support/mosquitto.js";
import { lacks } from "../support/needs.js";
import { noise, series } from "../support/signals.js";

const MIDNIGHT = Date.UTC(2026, 2, 9);

/** Minute `t` of a site: a pump that runs for a quarter of each hour, a meter, and a level that steps at noon. */
const siteAt = (t) => ({
  pump: t % 60 >= 20 && t % 60 < 35 ? 800 : 2,
  litres: 5000 + 2 * t + (t % 3),
  level: t % 1440 < 720 ? 1 : 4,
});

function expectSite({ series: { pump, litres, level } }) {
  expect(pump).toMatchObject({ min: 2, max: 800, cycles: 24, ranFor: 6 * 3600 });
  expect(litres.used).toBe(2880);
  expect(level.knots.map(([seconds, value]) => [Math.floor(seconds / 60), value])).toEqual([
    [0, 1],
    [719, 1],
    [720, 4],
    [1439, 4],
  ]);
}

it("finds the turning points of a zigzag, whatever its offset", () => {
  const zigzag = series(101, (t) =>
    t <= 20 ? t / 10 : t <= 50 ? 3 - t / 20 : t <= 70 ? t / 8 - 5.75 : 3 - (t - 70) / 15,
  );
  for (const offset of [0, 1000])
    expect(
      turningPoints(
        zigzag.map((value) => value + offset),
        0.1,
      ),
    ).toEqual([0, 20, 50, 70]);
});

it("counts no cycles in noise, in a wander or in a single rise", () => {
  const [white, slow] = [noise(1), noise(2, 0.995)];
  const counted = [() => white(), () => slow(), (t) => Number(t > 700)].map((value) =>
    cyclesOf(
      series(1440, (t) => 60 * t),
      series(1440, value),
    ),
  );
  expect(counted).toEqual([{}, {}, {}]);
});

it("adds a total up through a reset and a misreading", () => {
  expect(
    risesOf(
      [100, 104, 0, 106, 110, 1, 3].map((value, at) => [at, value]),
      99,
    ),
  ).toEqual([1, 4, 0, 2, 4, 1, 2]);
});

it.each([
  ["Europe/Rome", "2026-03-29T12:00Z", 23],
  ["Europe/Rome", "2026-10-25T12:00Z", 25],
  ["America/Santiago", "2026-09-06T15:00Z", 23],
  ["Asia/Kathmandu", "2026-01-01T00:00Z", 24],
])("gives the day in %s at %s its %i hours", (zone, time, hours) => {
  const { from, to } = dayAround(Date.parse(time), zoneOffset(zone));
  expect([(to - from) / HOUR, dayAround(to, zoneOffset(zone)).from]).toEqual([hours, to]);
});

it("tells a recording's days, as a table or as JSON", () => {
  const rows = series(
    3 * 1440,
    (t) => `${new Date(MIDNIGHT + t * MINUTE).toISOString()},${Object.values(siteAt(t))}\n`,
  );
  const file = writeTemp("site.csv", `time,pump,litres,level\n${rows.join("")}`);
  const digests = jsonLines(sentinode(["summary", file, "--json"]).stdout);
  expect(digests.map(({ from }) => Date.parse(from))).toEqual(series(3, (day) => MIDNIGHT + day * DAY));
  expectSite(digests[1]);
  expect(sentinode(["summary", file]).stdout).toMatch(/pump .*24 times/);
});

describe.skipIf(lacks("mosquitto"))("the agent", () => {
  it("publishes the days that it was offline, in order and once, as `summary` tells them", async () => {
    const [broker, shared] = [await testBroker(), { timezone: "UTC", watches: {} }];
    const first = await testRig(
      { ...shared, mqtt: { url: `mqtt://127.0.0.1:${await freePort()}`, digest: true } },
      { wall: MIDNIGHT - MINUTE },
    );
    for (let t = 0; t < 2 * 1440 + 10; t++) first.step(siteAt(t), MINUTE);
    await first.agent.stop();
    const { on } = await broker.subscribe("sentinode/#");
    const again = () =>
      testRig(
        { ...shared, mqtt: { url: broker.url, digest: true }, dataDir: first.dataDir },
        { wall: MIDNIGHT + 2 * DAY + HOUR },
      );
    const second = await again();
    await second.until(() => second.agent.store.recall("digested") === MIDNIGHT + 2 * DAY);
    await second.agent.stop();
    const third = await again();
    await third.until(() => on("/status").filter(({ status }) => status === "online").length >= 2);
    await third.agent.stop();
    expectSite(on("/digest")[1]);
    const config = writeTemp("c.json", { dataDir: first.dataDir, timezone: "UTC" });
    const told = jsonLines(sentinode(["summary", "-c", config, "--since", "2026-03-09", "--json"]).stdout);
    expect(on("/digest")).toEqual(told.slice(0, 2).map((one) => ({ ...one, day: expect.stringMatching(/^2026-/) })));
  });
});
