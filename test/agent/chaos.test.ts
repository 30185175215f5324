import { expect, it } from "vitest";
import { chaos, FAULTS } from "../../bench/chaos/chaos.js";
import { auditIncidents, INCIDENT_FAULTS } from "../../bench/chaos/incidents.js";
import { lacks } from "../support/needs.js";

it.skipIf(lacks("mosquitto") || lacks("socat"))("loses nothing through kills and broker restarts", async () => {
  const result = await chaos({ kills: 10, seed: 1, brokerChance: 0.6 });
  expect(result).toMatchObject(Object.fromEntries(FAULTS.map((fault) => [fault, 0])));
  expect(result.committed).toBeGreaterThan(5);
  for (const count of ["brokerRestarts", "killsInLimit", "killsInChange", "openAtEnd"])
    expect(result[count], count).toBeGreaterThan(0);
});

it("counts each way in which a page can lose its end", () => {
  const story = [
    ["a", { page: true }],
    ["a", { resolved: true }],
    ["a", { type: "explanation" }],
    ["a", { type: "change" }],
    ["a", { resolved: true }],
    ["b", { resolved: true }],
    ["c", { page: true }],
    ["d", { page: true }],
  ].map(([incident, rest]) => ({ incident, ...rest }));
  expect(auditIncidents(story, { open: 2, incidents: [{ id: "a" }, { id: "c" }] })).toMatchObject(
    Object.fromEntries(INCIDENT_FAULTS.map((fault) => [fault, 1])),
  );
});
