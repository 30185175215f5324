import { expect, it } from "vitest";
import { createLog } from "../../src/agent/log.js";

function capture() {
  const captured = { lines: [], now: 0 };
  const log = createLog({
    level: "info",
    journal: true,
    write: (line) => captured.lines.push(line),
    monotonic: () => captured.now,
  });
  return Object.assign(captured, { log });
}

it("gives the journal each line's priority, and no control characters", () => {
  const { log, lines } = capture();
  log.debug("hidden");
  log.warn("a\u001b[2J 100%s\n<0>b");
  expect(lines).toEqual(["<4>a\\u001b[2J 100%s\n", "<4><0>b\n"]);
});

it("limits its rate, and says how much it left out", () => {
  const captured = capture();
  for (let i = 0; i < 1000; i++) captured.log.info(`line ${i}`);
  expect(captured.lines).toHaveLength(100);
  captured.now = 30_000;
  captured.log.error("again");
  captured.log.error("again");
  expect(captured.lines.slice(100)).toEqual([
    "<6>900 repeated or too frequent log lines were left out\n",
    "<3>again\n",
  ]);
});

it("lets an error through a flood of warnings, and follows a change of level", () => {
  const { log, lines } = capture();
  for (let i = 0; i < 1000; i++) log.warn(`event ${i}`);
  log.error("the disk is full");
  log.level = "debug";
  log.debug("detail");
  expect(lines.slice(-2)).toEqual(["<3>the disk is full\n", "<7>detail\n"]);
});
