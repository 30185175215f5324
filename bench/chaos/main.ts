// npm run bench:chaos [-- KILLS [SEED]]
import build from "../../test/support/build.js";
import { cannotMount } from "../../test/support/fixtures.js";
import { lacks } from "../../test/support/needs.js";
import { chaos, FAULTS } from "./chaos.js";

if (lacks("mosquitto") || lacks("socat")) process.exit(2);
build();
const [kills = 200, seed = 1] = process.argv.slice(2).map(Number);
const result = await chaos({ kills, seed, mixed: !cannotMount() });
console.table(result);
if (result.committed === 0 || FAULTS.some((fault) => result[fault] > 0)) process.exitCode = 1;
