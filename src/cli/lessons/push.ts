import { linesOf } from "../../lessons/lines.js";
import { readLessons } from "../lesson-files.js";
import { type PushOptions, pushSigned } from "../signed-push.js";

export const push = (file: string, names: string[], options: PushOptions): Promise<void> =>
  pushSigned({ kind: "lessons", what: file, text: () => linesOf(readLessons(file)) }, names, options);
