/** `npm run bench:recordings [NAME…]`: pages and faults found on public recordings, as in docs/detection.md. */
import { existsSync } from "node:fs";
import { chosen } from "../papers/table.js";
import { printLabelled } from "./labelled.js";
import { printPages, printPlanted } from "./months.js";
import { printPair } from "./pair.js";
import { printReal } from "./real.js";
import { FOLDER } from "./run.js";
import { printSentences } from "./sentences.js";

if (!existsSync(FOLDER)) {
  console.error(`${FOLDER} is missing; set RECORDINGS to a folder of the recordings that docs/detection.md lists`);
  process.exit(2);
}
const tables = {
  real: printReal,
  pages: printPages,
  planted: printPlanted,
  labelled: printLabelled,
  pair: printPair,
  sentences: printSentences,
};
for (const print of chosen(tables)) await print();
