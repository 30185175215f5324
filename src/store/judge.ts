/** A verdict on a stored event, whether it comes from a command, the page or the broker. */
import type { Judgement } from "../lessons/lines.js";
import { InputError } from "../model/errors.js";
import type { Lesson } from "../model/lesson.js";
import type { LessonBook } from "./lesson-book.js";
import type { Queries } from "./queries.js";
import { MOST_SIGNATURES } from "./signatures.js";

/** Returns the lesson that was made or undone. Throws `InputError`. */
export function judge(queries: Queries | undefined, book: LessonBook, { event: id, verdict, name }: Judgement): Lesson {
  const event = queries?.event(id);
  const found = event && queries?.caseOf(event);
  if (verdict === "undo") {
    const lesson = book.all().find((one) => one.id === id || one.id === found?.id);
    if (!lesson) throw new InputError(`no lesson is of ${id}; \`sentinode lessons\` lists them`);
    book.add([{ v: 1, id: lesson.id, undone: true }]);
    return lesson;
  }
  if (!event) throw new InputError(`no stored event is ${id}; \`sentinode events\` lists them`);
  if (event.type === "health") throw new InputError(`${id} is about a sensor's health, which verdicts do not change`);
  if (verdict === "false" && (event.type === "limit" || event.severity === "critical"))
    throw new InputError(
      `${id} is of a limit or is critical, and is never muted; change the watch ${event.watch} instead`,
    );
  if (!found) {
    throw new InputError(
      `${id} has no signature; only the last ${MOST_SIGNATURES} incidents that began with a change have one`,
    );
  }
  const { watch, summary, signature } = found;
  const lesson: Lesson = { v: 1, id: found.id, verdict, name, watch, summary, signature };
  book.add([lesson]);
  return lesson;
}
