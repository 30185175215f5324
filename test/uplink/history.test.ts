import { expect, it } from "vitest";
import { History, MAX_RESULT_BYTES } from "../../src/uplink/history.js";
import { testRig } from "../support/fixtures.js";

async function recorded(seconds) {
  const rig = await testRig();
  for (let i = 0; i < seconds; i++) rig.step({ level: Math.sin(i), other: i });
  rig.flip();
  const history = new History(rig.agent.store);
  const ask = (request, now = 0) => history.answer(Buffer.from(JSON.stringify(request)), now);
  return { rig, ask, event: rig.events[0].id };
}

it("returns the readings around an event, the unwritten ones too", async () => {
  const { rig, ask, event } = await recorded(100);
  const now = rig.wall + rig.elapsed;
  expect(await ask({ event, request: "r1", before: "1s" })).toMatchObject({
    request: "r1",
    channels: [
      {
        name: "level",
        readings: [
          [now - 1000, Math.sin(99)],
          [now, 10],
        ],
      },
    ],
  });
});

it("sums up a long span within the size limit, and keeps its extremes", async () => {
  const { ask, event } = await recorded(8000);
  const answer = await ask({ event, before: "12h", channels: ["level", "other"] });
  expect(JSON.stringify(answer).length).toBeLessThan(MAX_RESULT_BYTES);
  expect(answer.channels.map(({ buckets }) => Math.max(...buckets.map((bucket) => bucket[3])))).toEqual([10, 7999]);
});

it("says what is wrong with a request", async () => {
  const { ask, event } = await recorded(1);
  expect((await ask({ event: "gw:zzz:1" })).error).toBe("no event gw:zzz:1 is stored");
  expect((await ask({ event, before: "3d" })).error).toBe("before: use 12h or less");
  expect((await ask({ event, channels: ["nope"] })).error).toMatch(/channel nope/);
  expect((await ask({ event: "x".repeat(9000) })).error).toMatch(/the limit is 8 kB/);
  expect((await ask([])).error).toMatch(/not a JSON object/);
});

it("answers six requests at once, refuses a few more, and then stays silent", async () => {
  const { ask, event } = await recorded(1);
  const answers = (await Promise.all(Array.from({ length: 50 }, () => ask({ event })))).filter(Boolean);
  expect(answers.map(({ error }) => Boolean(error))).toEqual([...Array(6).fill(false), true, true, true]);
  expect((await ask({ event }, 10_000)).channels).toHaveLength(1);
});
