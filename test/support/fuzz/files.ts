// Feeds the file reader cut, joined and mutated files. It may give readings or an InputError, and nothing else.
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { InputError } from "../../../src/model/errors.js";
import { Recording } from "../../../src/recording/recording.js";
import { chunks } from "../../recording/read.js";
import { unzip, workbook, zip } from "../../recording/zip.js";
import { edited, editsWith } from "./edits.js";

const TIMEOUT_MS = 5000;
const TEXTS = [
  "time,a,b\n,°C,%\n2026-03-19 10:00,1.5,2\n2026-03-19 10:10,1.6,\n2026-03-19 10:20,1.7,3\n",
  "\t\tTemp\tHi\t\nDate\tTime\tOut\tTemp\tBar\n3/19/26\t11:30 a\t1\t2\t3\n3/19/26\t12:00 p\t1\t2\t3\n",
  ",A,,B,\n,t,h,t,h\ntime,,,,\n1700000000,1,2,3,4\n1700000060,1,2,3,4\n",
  "#YY MM DD hh mm WSPD\n#yr mo dy hr mn m/s\n2026 03 20 00 10 MM\n2026 03 19 23 50 5.0\n",
  "# Columns: year, doy, hhmm, t\n2026;78;2330;1,5\n# note\n2026;78;2400;1,6\n",
  "# a site\nsite_no\tdatetime\ttz_cd\tq\tq_cd\n15s\t20d\t6s\t14n\t10s\n01\t2026-03-08 01:45\tCST\t4\tP\n",
  "date,hour,zone,id,t\n20260319,1,Europe/Rome,7,1\n20260319,1,Europe/Rome,8,2\n20260319,2,Europe/Rome,7,1\n",
  "#group,false,false,false,true,true\n#default,r,,,,\n,result,_time,_value,_field,host\n,,2026-03-09T00:00:00Z,1,t,a\n" +
    "\n,result,_time,_value,_field,rack\n,,2026-03-09T00:00:00Z,2,t,b\n",
  'time,channel,value,unit\n2026-03-09T00:00:00Z,"a, b",1,V\n2026-03-09T00:00:00Z,c,on,\n',
  '{"time":1700000000,"id":1,"t":2}\n{"time":1700000001,"id":2,"t":{"a":3}}\n',
  "10:00:01.123 -> Damp: 44.00%  Air: 21.50°C\n".repeat(4),
  "air,room=a t=9.5,rh=60i 1773050400000000000\nair,room=b t=9.6 1773050401000000000\n",
].map((text) => Buffer.from(text));
const PIECES = [
  ...',;\t"\n #%<>/&-.:09',
  "time",
  "_time",
  "id",
  "value",
  "hour",
  "1e999",
  "99999999999",
  "[x]",
  "sep=",
];

const edits = editsWith(PIECES);

async function files() {
  const books = ["shared", "inline-1904", "merged"].map(workbook);
  const joined = fc.array(fc.constantFrom(...TEXTS), { minLength: 1, maxLength: 3 }).map((all) => Buffer.concat(all));
  const text = fc.tuple(joined, edits).map(([bytes, changes]) => edited(bytes, changes));
  const packed = fc.oneof(
    text.map((bytes) => gzipSync(bytes)),
    fc.constantFrom(...books),
  );
  // Damage to a workbook's bytes seldom gets past the zip reader, so its XML is changed too.
  const rezipped = fc
    .tuple(fc.constantFrom(...(await Promise.all(books.map(unzip)))), fc.nat(99), edits)
    .map(([parts, pick, changes]) => {
      const paths = Object.keys(parts).filter((path) => /sheet|workbook|strings|styles|rels/i.test(path));
      const path = paths[pick % paths.length];
      return zip({ ...parts, [path]: edited(parts[path], changes) });
    });
  const damaged = fc
    .tuple(fc.array(packed, { minLength: 1, maxLength: 2 }), edits)
    .map(([all, changes]) => edited(Buffer.concat(all), changes));
  return fc.oneof({ arbitrary: text, weight: 3 }, damaged, rezipped);
}

async function check(bytes, size) {
  let file: Recording | undefined;
  try {
    file = await Recording.open(chunks(bytes, size));
    for await (const batch of file.readings()) {
      for (const { time, fields } of batch) {
        assert(!Number.isNaN(new Date(time).getTime()), `the time is ${time}`);
        for (const value of fields.values()) assert(value !== undefined && !Number.isNaN(value));
      }
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  } finally {
    await file?.close();
  }
}

export async function fuzzFiles(runs, seed) {
  const property = fc.asyncProperty(await files(), fc.constantFrom(61, 65_536), check);
  await fc.assert(property, { numRuns: runs, seed, timeout: TIMEOUT_MS });
}
