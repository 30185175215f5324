import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { tempFolder } from "../../support/command.js";
import { startSource, until } from "../../support/source.js";

it.each([
  ['{\n "a": { "b": 1 }\n}', { "a.b": 1 }],
  ["temp=48.3\nfan: 1200\n", { temp: 48.3, fan: 1200 }],
  ["a,b\n1,2\n", { a: 1, b: 2 }],
  ["7\n", { value: 7 }],
  ['{"text":"$(echo 1); *"}', { text: "$(echo 1); *" }],
])("reads %j, which no shell has seen", async (output, fields) => {
  const { readings } = await startSource({ type: "command", command: ["printf", "%s", output] });
  await until(() => readings.length > 0);
  expect(readings[0]).toEqual(fields);
});

it.each([
  [["sleep", 60], "50ms", "sleep did not finish within 50 ms"],
  [["yes"], "60s", "yes printed more than 256 kB"],
  [["false"], "60s", "false ended with status 1"],
  [["/no/such/program"], "60s", "/no/such/program was not found"],
])("reports the failure of %j", async (command, timeout, message) => {
  const { readings, messages } = await startSource({ type: "command", command, timeout });
  await until(() => messages.length > 0);
  expect([readings, messages]).toEqual([[], [expect.stringContaining(message)]]);
});

it("runs an expensive program only on request", async () => {
  const mark = join(tempFolder(), "ran");
  const command = ["sh", "-c", 'echo x >> "$0"; wc -l < "$0"', mark];
  const { source, readings } = await startSource({ type: "command", command, fields: ["runs"], interval: "10ms" }, [
    "runs",
  ]);
  expect(existsSync(mark)).toBe(false);
  source.request("runs");
  await until(() => readings.length > 0);
  expect(readings).toEqual([{ runs: 1 }]);
});
