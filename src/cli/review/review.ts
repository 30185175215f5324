import { createInterface } from "node:readline";
import { loadConfig } from "../../config/load.js";
import type { Config } from "../../config/schema.js";
import { detailOf } from "../../history/event-detail.js";
import { check, judgement } from "../../lessons/lines.js";
import { type Ranking, rankerOf } from "../../lessons/rankers.js";
import { choose, fieldOf, MOST_REVIEWED } from "../../lessons/review.js";
import { FAINT, lengthOf } from "../../lessons/signature.js";
import { InputError } from "../../model/errors.js";
import type { Event } from "../../model/event.js";
import { LessonBook } from "../../store/lesson-book.js";
import type { StoreReader } from "../../store/reader.js";
import { judgeHere } from "../judge/local.js";
import { withLog } from "../log-flags.js";
import { tell } from "../show/show.js";
import { print, warn } from "../terminal.js";

const MOST_JUDGED = 60;
const PLOT_POINTS = 1000;
const QUESTION = "[r]eal or [f]alse, and a name if you like; [s]kip; [q]uit: ";

interface ReviewFlags {
  config: string;
  count: string;
  by?: Ranking;
  json?: boolean;
}

async function worthAsking(reader: StoreReader, { dataDir }: Config, count: number, by?: Ranking): Promise<Event[]> {
  const lessons = new LessonBook(dataDir, warn).all();
  const judged = lessons.slice(-MOST_JUDGED);
  const open = reader
    .cases(10 * MOST_REVIEWED)
    .filter(
      ({ id, signature }) =>
        !lessons.some((one) => one.id === id) && signature.some((stage) => lengthOf(stage) >= FAINT),
    )
    .slice(0, MOST_REVIEWED - judged.length);
  const hasReal = judged.some(({ verdict }) => verdict === "real");
  if ((by === "margin" || by === "likeness") && !hasReal)
    throw new InputError(`--by ${by} needs an incident that was judged real`);
  if (open.length === 0) return [];
  const field = fieldOf([...open, ...judged]);
  const isOneSided = hasReal && judged.every(({ verdict }) => verdict === "real");
  const rank = await rankerOf(by ?? (isOneSided ? "likeness" : "coverage"));
  return choose(field, rank(field), count).flatMap((place) => reader.event(open[place].id) ?? []);
}

/** Asks until it has an answer. Returns whether to go on. */
async function ask(config: Config, { id }: Event, answers: AsyncIterator<string>): Promise<boolean> {
  for (;;) {
    process.stdout.write(`\n${QUESTION}`);
    const { done, value } = await answers.next();
    const [, word = "?", name] = /^\s*(r|real|f|false|s|skip|q|quit|)(?:\s+(\S.*)?)?$/i.exec(done ? "q" : value) ?? [];
    const letter = word.slice(0, 1).toLowerCase();
    if (letter === "?") continue;
    if (letter !== "r" && letter !== "f") return letter !== "q";
    try {
      await judgeHere(config, check(judgement, { event: id, verdict: letter === "r" ? "real" : "false", name }));
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(error.message);
    }
  }
}

export async function review(flags: ReviewFlags): Promise<void> {
  if (!/^[1-9]\d?$/.test(flags.count)) throw new InputError(`--count ${flags.count}: give a number from 1 to 99`);
  const config = loadConfig(flags.config);
  const events = await withLog(config.dataDir, (reader) => worthAsking(reader, config, Number(flags.count), flags.by));
  if (flags.json) {
    for (const event of events) await print(JSON.stringify(event));
    return;
  }
  if (events.length === 0) return print("No incident is waiting for a verdict.");
  const input = createInterface({ input: process.stdin });
  const answers = input[Symbol.asyncIterator]();
  try {
    for (const [at, event] of events.entries()) {
      await print("");
      await print(`${at + 1} of ${events.length}`);
      await tell(await withLog(config.dataDir, (reader) => detailOf(reader, event, PLOT_POINTS)));
      if (!(await ask(config, event, answers))) break;
    }
    await print("");
  } finally {
    input.close();
  }
}
