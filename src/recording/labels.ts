/** A table of verdicts on a recording's incidents: `from,to,verdict,name`. */
import { findSeparator, splitCells, unguard } from "../formats/csv.js";
import { parseStamp } from "../formats/stamp.js";
import { check, lessonName } from "../lessons/lines.js";
import { InputError, messageOf } from "../model/errors.js";
import type { Ruling } from "../model/lesson.js";
import type { Period } from "../model/period.js";
import { makeClock } from "./clock.js";
import { isComment } from "./comments.js";
import { DateOrderFinder } from "./date-order.js";
import { fold, type Line, type ReadOptions } from "./format.js";
import { Notes } from "./notes.js";
import { linesOf } from "./unpack.js";

const MOST_LABELS = 10_000;
const MOST_MB = 16;
const COLUMNS = ["from", "to", "verdict", "name"];

export interface Label extends Period {
  line: number;
  verdict: Ruling;
  name?: string;
}

/** Times are read as those of the recording are. A date alone, under `to`, stands for all of that day. */
export async function readLabels(
  bytes: AsyncIterable<Buffer>,
  { timezone, dateOrder, encoding }: ReadOptions,
): Promise<Label[]> {
  const [notes, lines]: [Notes, Line[]] = [new Notes(), []];
  let length = 0;
  for await (const batch of linesOf(bytes, { encoding }, notes)) {
    for (const { text } of batch) length += text.length;
    if (length > MOST_MB * 2 ** 20) throw new InputError(`the labels are over ${MOST_MB} MB; is it the right file?`);
    lines.push(...batch.filter(({ text }) => !isComment(text) && !/^sep=/i.test(text)));
    if (lines.length > MOST_LABELS) throw new InputError(`there are over ${MOST_LABELS} rows`);
  }
  // A name may hold any character, so only the header can say which one separates.
  const heading = lines.find(({ text }) => /verdict/i.test(text) && /from/i.test(text));
  const separator = heading ? findSeparator([heading]) : ",";
  const rows = lines.map(({ number, text }) => ({ number, cells: splitCells(text, separator) }));
  const header = rows.findIndex(({ cells }) => COLUMNS.slice(0, 3).every((name) => cells.map(fold).includes(name)));
  if (header < 0) throw new InputError(`no row names the columns; begin with: ${COLUMNS.join()}`);
  const places = COLUMNS.map((name) => rows[header].cells.map(fold).indexOf(name));
  const body = rows.slice(header + 1).filter(({ cells }) => cells.some(Boolean));
  const stamps = body.flatMap(({ cells }) => [cells[places[0]] ?? "", cells[places[1]] ?? ""]);
  const finder = new DateOrderFinder();
  if (!dateOrder) stamps.some((stamp, at) => finder.see(stamp, body[at >> 1].number));
  const order = dateOrder ?? finder.verdict();
  const clock = makeClock({ heading: "time", stamps, order }, { timezone }, notes);
  return body.map(({ number, cells }) => {
    const [start, end, said, name] = places.map((place) => cells[place] ?? "");
    const verdict = said.toLowerCase();
    try {
      if (cells.slice(rows[header].cells.length).some(Boolean))
        throw new Error("it has too many cells; put the name in quotes");
      const isDay = parseStamp(end)?.date && parseStamp(end)?.clock === undefined;
      const [from, to] = [clock(start, `${number}`), clock(isDay ? `${end} 23:59:59.999` : end, `${number}`)];
      if (!(from <= to)) throw new Error("give two times, the earlier first, such as 2026-03-09T10:00Z");
      if (verdict !== "real" && verdict !== "false") throw new Error("the verdict must be real or false");
      return { line: number, from, to, verdict, name: name ? check(lessonName, unguard(name)) : undefined };
    } catch (error) {
      throw new InputError(`line ${number}: ${messageOf(error)}`);
    }
  });
}
