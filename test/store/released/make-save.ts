// Run once when a format is released: npx tsx test/store/released/make-save.ts test/store/released/format-N
import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { createDetector } from "../../../src/library.js";
import { laterRows } from "./faults.js";
import { rows, START, STORED_ROWS, settings } from "./station.js";

const detector = createDetector({ ...settings, timezone: "UTC" });
const station = rows();
for (let row = 0; row < STORED_ROWS; row++) detector.push(station.next().value, START + 1000 * (row + 1));
writeFileSync(`${process.argv[2]}.save.gz`, gzipSync(detector.save()), { flag: "wx" });
// What the release itself went on to say.
const later = [...laterRows()].flatMap(({ values, time }) => detector.push(values, time));
writeFileSync(`${process.argv[2]}.events.jsonl`, later.map((event) => `${JSON.stringify(event)}\n`).join(""), {
  flag: "wx",
});
