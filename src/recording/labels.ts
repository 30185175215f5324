/** A table of verdicts on a recording's incidents: `from,to,verdict,name`. */
import { createHash } from "node:crypto";
import { findSeparator, splitCells, unguard } from "../formats/csv.js";
import { parseStamp } from "../formats/stamp.js";
import { check, lessonName, withinLimit } from "../lessons/lines.js";
import { InputError, messageOf } from "../model/errors.js";
import type { Event } from "../model/event.js";
import type { Lesson, Ruling, SignedIncident } from "../model/lesson.js";
import type { Period } from "../model/period.js";
import { makeClock } from "./clock.js";
import { isComment } from "./comments.js";
import { DateOrderFinder } from "./date-order.js";
import { fold, type Line, type ReadOptions } from "./format.js";
import { Notes } from "./notes.js";
import { linesOf } from "./unpack.js";

const MOST_LABELS = 10_000;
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
  for await (const batch of linesOf(bytes, { encoding }, notes)) {
    lines.push(...batch.filter(({ text }) => !isComment(text) && !/^sep=/i.test(text)));
    if (lines.length > MOST_LABELS) throw new InputError(`there are over ${MOST_LABELS} rows`);
  }
  const separator = lines.length > 0 ? findSeparator(lines) : ",";
  const rows = lines.map(({ number, text }) => ({
    number,
    cells: splitCells(text, separator).map((cell) => cell.trim()),
  }));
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

/** Makes lessons of a recording's incidents, as their labels fall due. */
export class Labeller {
  /** Sentences about the labels that judged nothing. */
  readonly notes: string[] = [];
  readonly #waiting: Label[];
  readonly #times = new Map<number, number>();
  readonly #incidents = new Map<string, SignedIncident>();
  readonly #judged = new Map<string, Label>();
  #hasNews = false;

  constructor(labels: readonly Label[]) {
    this.#waiting = labels.toSorted((a, b) => a.to - b.to);
  }

  event({ id, incident, seq, detectedAt }: Event): void {
    if (id === incident) this.#times.set(seq, Date.parse(detectedAt));
  }

  signed(incident: SignedIncident): void {
    this.#incidents.set(incident.id, incident);
    this.#hasNews ||= this.#judged.has(incident.id);
  }

  /** Returns whether the lessons have changed. */
  advance(time: number): boolean {
    while (this.#waiting[0]?.to < time) this.#apply(this.#waiting.shift() as Label);
    const hasNews = this.#hasNews;
    this.#hasNews = false;
    return hasNews;
  }

  /** Every replay numbers its events alike, so an id takes a digest of its incident. */
  lessons(): Lesson[] {
    const lessons = [...this.#judged].map(([key, { verdict, name }]): Lesson => {
      const { watch, summary, signature, incidents } = this.#incidents.get(key) as SignedIncident;
      const digest = createHash("sha256")
        .update(JSON.stringify([this.#times.get(incidents[0]), summary, signature[0]]))
        .digest("hex");
      return {
        v: 1,
        id: `replay:${digest.slice(0, 8)}:${incidents[0]}`,
        verdict,
        name,
        watch,
        summary: summary.slice(0, 300),
        signature,
      };
    });
    return withinLimit(lessons);
  }

  /** A machine's everyday changes within a span are not what its label is about, unless there is nothing else. */
  #apply(label: Label): void {
    const isWithin = (seq: number): boolean =>
      Number(this.#times.get(seq)) >= label.from && Number(this.#times.get(seq)) <= label.to;
    const within = [...this.#incidents.values()].filter(({ incidents }) => incidents.some(isWithin));
    // A long fault is known by its beginning.
    const strange = within
      .filter(({ isStrange }) => isStrange)
      .filter(({ isInWake }, at) => at === 0 || !isInWake || label.verdict === "false");
    for (const { id } of strange.length > 0 ? strange : within) this.#judged.set(id, label);
    if (within.length === 0)
      this.notes.push(`The label on line ${label.line} judges nothing: no incident was detected in its span.`);
    this.#hasNews ||= within.length > 0;
  }
}
