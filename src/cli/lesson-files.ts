/** Files of lessons that a user names. */
import { MOST_BYTES, MOST_LESSONS, parseEntries, standing, withinLimit } from "../lessons/lines.js";
import { InputError, messageOf } from "../model/errors.js";
import type { Lesson } from "../model/lesson.js";
import { readTextFile } from "../system/text-file.js";

/** Later entries replace and undo earlier ones, but not so many of them. */
const MOST_ENTRIES = 20 * MOST_LESSONS;

export function readLessons(file: string): Lesson[] {
  const text = readTextFile("the lessons in", file, MOST_BYTES);
  if (text.split(/"v": ?1\b/, MOST_ENTRIES + 2).length > MOST_ENTRIES + 1)
    throw new InputError(
      `${file} has over ${MOST_ENTRIES} entries; \`sentinode lessons export\` writes those that stand`,
    );
  try {
    return withinLimit(standing(parseEntries(text)));
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  }
}
