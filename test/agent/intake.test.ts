import { expect, it } from "vitest";
import { testRig } from "../support/fixtures.js";
import { until } from "../support/until.js";

it("gathers a busy gateway's readings, and still raises their events in order, at their own times, with no tick", async () => {
  const rig = await testRig();
  const give = (level) => {
    rig.elapsed += 1;
    rig.host.reading(new Map([["level", level]]));
  };
  for (let i = 0; i < 300; i++) give(3);
  rig.agent.tick();
  for (const level of [10, 3]) give(level);
  expect(rig.events).toEqual([]);
  rig.elapsed += 400;
  await until(() => rig.events.length === 2);
  expect(rig.events.map(({ detectedAt }) => Date.parse(detectedAt) - rig.wall)).toEqual([301, 302]);
  give(10);
  await rig.agent.stop();
  expect(rig.kinds()).toEqual(["above", "cleared", "above"]);
});
