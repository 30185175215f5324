import { mkdirSync } from "node:fs";
import { loadConfig } from "../../config/load.js";
import type { Config } from "../../config/schema.js";
import { Lessons } from "../../lessons/lessons.js";
import { methodsOf } from "../../lessons/methods.js";
import { confusionOf } from "../../lessons/mix.js";
import type { Lesson } from "../../model/lesson.js";
import { LessonBook } from "../../store/lesson-book.js";
import { StoreReader } from "../../store/reader.js";
import { MOST_SIGNATURES } from "../../store/signatures.js";
import { warnOfConfusions } from "../judge/local.js";
import { readLessons } from "../lesson-files.js";
import { heading, printTable } from "../table.js";
import { print, warn } from "../terminal.js";

async function printMix({ dataDir, verdicts }: Config, all: Lesson[]): Promise<void> {
  const [lessons, counts] = [new Lessons(all), new Map<string, number>()];
  for (const { signature } of await StoreReader.read(dataDir, (reader) => reader?.cases(MOST_SIGNATURES) ?? [])) {
    const name = signature
      .toReversed()
      .map((stage) => lessons.match(stage)?.nearest)
      .find((one) => one !== undefined);
    if (name !== undefined) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const { names, shares } = confusionOf(all);
  if (counts.size === 0 || names.length < 2) return;
  const weights = (await methodsOf({ ...verdicts, mix: verdicts.mix === "none" ? "em" : verdicts.mix })).reweigh?.(
    all,
    counts,
  );
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const rows = names.map((name, i) => [
    name,
    String(counts.get(name) ?? 0),
    percent(shares[i] * (weights?.get(name) ?? 1)),
    percent(shares[i]),
  ]);
  await print("");
  await printTable([heading("FAULT", "SEEN HERE", "SHARE HERE", "OF THE LESSONS"), ...rows]);
}

export async function list(flags: { config: string; json?: boolean }): Promise<void> {
  const config = loadConfig(flags.config);
  const book = new LessonBook(config.dataDir, warn);
  const all = book.all();
  if (flags.json) {
    for (const lesson of all) await print(JSON.stringify(lesson));
    return;
  }
  if (all.length === 0)
    return print("There are no lessons yet. Teach one with: sentinode judge ID real|false --name TEXT");
  const own = new Set(book.own().map(({ id }) => id));
  const rows = all.map(({ id, verdict, name = "", summary }) => [
    id,
    verdict,
    name,
    own.has(id) ? "here" : "pushed",
    summary,
  ]);
  await printTable([heading("INCIDENT", "VERDICT", "NAME", "FROM", "IT BEGAN"), ...rows]);
  await printMix(config, all);
  await warnOfConfusions(config);
}

export async function importLessons(file: string, flags: { config: string }): Promise<void> {
  const [config, lessons] = [loadConfig(flags.config), readLessons(file)];
  mkdirSync(config.dataDir, { recursive: true });
  new LessonBook(config.dataDir, warn).add(lessons);
  await print(`Added ${lessons.length} ${lessons.length === 1 ? "lesson" : "lessons"}.`);
  await warnOfConfusions(config);
}
