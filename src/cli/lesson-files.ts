/** Files of lessons that a user names. */
import { statSync } from "node:fs";
import { MOST_BYTES, parseEntries, standing, withinLimit } from "../lessons/lines.js";
import { InputError, messageOf } from "../model/errors.js";
import type { Lesson } from "../model/lesson.js";
import { formatSize } from "../model/size.js";
import { readTextFile } from "../system/text-file.js";

export function readLessons(file: string): Lesson[] {
  if ((statSync(file, { throwIfNoEntry: false })?.size ?? 0) > MOST_BYTES)
    throw new InputError(`${file} is over ${formatSize(MOST_BYTES)}, too large for lessons`);
  const text = readTextFile("the lessons in", file);
  try {
    return withinLimit(standing(parseEntries(text)));
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  }
}
