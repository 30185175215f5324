/** `replay --labels`, `--lessons` and `--save-lessons`. */
import { accessSync, constants } from "node:fs";
import { dirname } from "node:path";
import { linesOf } from "../../lessons/lines.js";
import { methodsOf, type VerdictOptions, verdictOptions } from "../../lessons/methods.js";
import { InputError, messageOf } from "../../model/errors.js";
import type { Lesson } from "../../model/lesson.js";
import { readLabels } from "../../recording/labels.js";
import type { Schooling } from "../../recording/replay.js";
import { fileProblem } from "../../system/file-problem.js";
import { replaceFile } from "../../system/replace-file.js";
import { readLessons } from "../lesson-files.js";
import { openInput, type RecordingFlags } from "../recording-input.js";

export interface SchoolingFlags extends RecordingFlags {
  labels?: string;
  lessons?: string;
  saveLessons?: string;
}

function writing(file: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw new InputError(`--save-lessons ${file}: ${fileProblem(error).replace("no such file", "no such folder")}`);
  }
}

export async function schoolingOf(
  flags: SchoolingFlags,
  options: VerdictOptions = verdictOptions.parse({}),
): Promise<Schooling> {
  const { labels: file, lessons, saveLessons } = flags;
  if (saveLessons !== undefined) writing(saveLessons, () => accessSync(dirname(saveLessons), constants.W_OK));
  const labels =
    file === undefined
      ? []
      : await readLabels((await openInput(file)).bytes, flags).catch((error) => {
          throw new InputError(`--labels ${file}: ${messageOf(error)}`);
        });
  return { labels, lessons: lessons === undefined ? [] : readLessons(lessons), methods: await methodsOf(options) };
}

export const saveLessons = (file: string, lessons: readonly Lesson[]): void =>
  writing(file, () => replaceFile(file, linesOf(lessons)));
