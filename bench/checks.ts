/** Prints each check with what was found. One that fails makes the exit status 1, and the run goes on. */
import { isDeepStrictEqual } from "node:util";

const tally = { passed: 0, failed: 0 };

export function check(claim: string, holds: boolean, found: string = ""): void {
  tally[holds ? "passed" : "failed"] += 1;
  if (!holds) process.exitCode = 1;
  console.log(`  ${holds ? "ok  " : "FAIL"}  ${claim}${found && `: ${found}`}`);
}

export function checkEqual(claim: string, found: unknown, expected: unknown): void {
  const holds = isDeepStrictEqual(found, expected);
  const [one, other] = [found, expected].map((value) => JSON.stringify(value)?.slice(0, 600));
  check(claim, holds, holds ? "" : `found ${one}, not ${other}`);
}

export const summary = (): string => `${tally.passed} passed, ${tally.failed} failed`;
