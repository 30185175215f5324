/** `npm run bench:fuzz [-- RUNS [SEED]]`: the parsers' property tests, for longer. */
import { growthPerRound } from "../../test/support/fuzz/growth.js";
import { FUZZERS, MOST_BYTES_PER_ROUND } from "../../test/support/fuzz/index.js";

const [runs = 50_000, seed = 2] = process.argv.slice(2).map(Number);
for (const [name, fuzz] of Object.entries(FUZZERS)) {
  const start = performance.now();
  await fuzz(runs, seed);
  console.log(`${name}: ${runs} runs passed in ${((performance.now() - start) / 1000).toFixed(0)} s`);
}
const growth = growthPerRound(2 * runs, seed);
console.log(`memory: ${growth.toFixed(1)} bytes kept for each of ${2 * runs} rounds`);
if (growth >= MOST_BYTES_PER_ROUND) process.exitCode = 1;
