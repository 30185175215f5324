import { expect, it } from "vitest";
import { sentinode, tempFolder } from "../support/command.js";
import { OVERSIZED_FILES } from "../support/oversized.js";

it.each(OVERSIZED_FILES)("refuses $what, and says why", async ({ prepare, message }) => {
  const { status, stderr } = sentinode(await prepare(tempFolder()));
  expect([status, stderr.slice(0, 2000)]).toEqual([2, expect.stringMatching(message)]);
});
