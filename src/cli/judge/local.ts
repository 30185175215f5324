import type { Config } from "../../config/schema.js";
import { describeVerdict, effectOf } from "../../display/facts.js";
import type { Judgement } from "../../lessons/lines.js";
import { lessonsOf } from "../../lessons/methods.js";
import { FAINT, lengthOf } from "../../lessons/signature.js";
import { InputError } from "../../model/errors.js";
import { judge } from "../../store/judge.js";
import { LessonBook } from "../../store/lesson-book.js";
import { withLog } from "../log-flags.js";
import { print, warn } from "../terminal.js";

/** With `name`, only the pairs that it is in. */
export async function warnOfConfusions({ dataDir, verdicts }: Config, name?: string): Promise<void> {
  for (const pair of (await lessonsOf(new LessonBook(dataDir).all(), verdicts)).confusions()) {
    if (name === undefined || pair.some((one) => one.includes(name)))
      warn(`note: ${pair.join(" and ")} can hardly be told apart; where one is real, neither is muted.`);
  }
}

export async function judgeHere(config: Config, said: Judgement, isJson: boolean = false): Promise<void> {
  const { lesson, watches } = await withLog(config.dataDir, async (reader) => {
    const [last] = said.event === "last" ? reader.events({ pages: true, newestFirst: true }) : [];
    if (said.event === "last" && !last)
      throw new InputError("nothing has paged yet; `sentinode events` lists the events");
    const lesson = judge(reader, new LessonBook(config.dataDir, warn), { ...said, event: last?.id ?? said.event });
    return { lesson, watches: reader.snapshot()?.watches };
  });
  const { id, verdict, name, summary, signature } = lesson;
  if (isJson) await print(JSON.stringify(said.verdict === "undo" ? { v: 1, id, undone: true } : lesson));
  else if (said.verdict === "undo") await print(`Forgot that ${id} was ${describeVerdict(lesson)}.`);
  else await print(`${id} (${summary}) was ${describeVerdict(lesson)}. ${effectOf(lesson, watches)}`);
  if (said.verdict === "undo") return;
  if (signature.every((stage) => lengthOf(stage) < FAINT))
    warn("note: its channels have moved too little for another incident to be known by it.");
  await warnOfConfusions(config, name === undefined ? `unnamed ${verdict}` : `"${name}"`);
}
