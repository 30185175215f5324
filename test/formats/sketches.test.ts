import { expect, it } from "vitest";
import { port } from "../support/heard.js";
import { SKETCHES } from "../support/sketches.js";

it.each(Object.entries(SKETCHES))("reads %s", (_, [round, channels]) => {
  const run = port().send(`${round}\n`.replaceAll("\n", "\r\n").repeat(4));
  expect(run.last()).toEqual(channels);
  for (const values of Object.values(run.stored)) expect(new Set(values).size).toBe(1);
});
