import { expect, it } from "vitest";
import { chaos } from "../../bench/chaos/chaos.js";
import { lacks } from "../support/needs.js";

it.skipIf(lacks("mosquitto") || lacks("socat"))("loses nothing through kills and broker restarts", async () => {
  const result = await chaos({ kills: 10, seed: 1, brokerChance: 0.6 });
  expect(result).toMatchObject({ lost: 0, reusedIds: 0, outOfOrder: 0, repeatedAlarms: 0, damaged: 0 });
  expect(result.committed).toBeGreaterThan(5);
  expect(result.brokerRestarts).toBeGreaterThan(0);
});
