// Run once when a format is released: npx tsx test/store/released/make-memory.ts test/store/released/format-N.memory.gz
import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { createDetector } from "../../../src/library.js";
import { fridgeRows, STORED_MINUTES } from "./fridge.js";

const detector = createDetector({ timezone: "UTC" });
for (const { values, time } of fridgeRows().slice(0, STORED_MINUTES)) detector.push(values, time);
writeFileSync(process.argv[2], gzipSync(detector.save()), { flag: "wx" });
