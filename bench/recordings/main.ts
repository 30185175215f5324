/** `npm run bench:recordings [NAME…]`: pages and faults found on public recordings, as in docs/detection.md. */
import { existsSync } from "node:fs";
import { chosen } from "../papers/table.js";
import { printLabelled } from "./labelled.js";
import { printPages, printPlanted } from "./months.js";
import { FOLDER } from "./run.js";

if (!existsSync(FOLDER)) {
  console.error(`${FOLDER} is missing; set RECORDINGS to a folder of the recordings that docs/detection.md lists`);
  process.exit(2);
}
for (const print of chosen({ pages: printPages, planted: printPlanted, labelled: printLabelled })) await print();
