import { methodsOf, type VerdictOptions, verdictOptions } from "../../lessons/methods.js";
import { InputError, messageOf } from "../../model/errors.js";
import { readLabels } from "../../recording/labels.js";
import type { Schooling } from "../../recording/replay.js";
import { readLessons } from "../lesson-files.js";
import { openInput, type RecordingFlags } from "../recording-input.js";

export interface SchoolingFlags extends RecordingFlags {
  labels?: string;
  lessons?: string;
}

export async function schoolingOf(
  flags: SchoolingFlags,
  options: VerdictOptions = verdictOptions.parse({}),
): Promise<Schooling> {
  const { labels: file, lessons } = flags;
  const labels =
    file === undefined
      ? []
      : await readLabels((await openInput(file)).bytes, flags).catch((error) => {
          throw new InputError(`--labels ${file}: ${messageOf(error)}`);
        });
  return { labels, lessons: lessons === undefined ? [] : readLessons(lessons), methods: await methodsOf(options) };
}
