import { once } from "node:events";
import { type PipelineSettings, pipelineSchema } from "../../config/pipeline-schema.js";
import { linesOf } from "../../lessons/lines.js";
import type { VerdictOptions } from "../../lessons/methods.js";
import { OutputFile } from "../output-file.js";
import { checkZone, replayFile } from "../recording-input.js";
import { warn } from "../terminal.js";
import { JsonPrinter, SentencePrinter } from "./print.js";
import { type SchoolingFlags, schoolingOf } from "./schooling.js";

export interface ReplayFlags extends SchoolingFlags {
  budgets?: string;
  config?: string;
  json?: boolean;
  report?: string;
  saveLessons?: string;
  update?: string[];
}

export async function runReplay(file: string, flags: ReplayFlags): Promise<void> {
  const settings = await loadSettings(flags);
  const comparison =
    flags.budgets === undefined
      ? undefined
      : new (await import("./budgets.js")).BudgetComparison(flags.budgets, file, settings);
  const report = flags.report === undefined ? undefined : new (await import("./report.js")).ReplayReport(flags.report);
  const saved = flags.saveLessons === undefined ? undefined : new OutputFile("--save-lessons", flags.saveLessons);
  checkZone(flags.timezone);
  const printer = flags.json ? new JsonPrinter() : new SentencePrinter(flags.timezone);
  const schooling = await schoolingOf(flags, settings.verdicts);
  const result = await replayFile(file, settings, flags, {
    schooling,
    picture: (seq, picture) => report?.recorder.picture(seq, picture),
    sample: report && ((channel, time, value) => report.recorder.sample(channel, time, value)),
    event(event) {
      report?.recorder.event(event);
      if (!comparison) process.stdout.write(`${printer.event(event)}\n`);
    },
    async pause() {
      if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
    },
  });
  const studies = await comparison?.run((trial, sink) => replayFile(file, trial, flags, { ...sink, schooling }));
  saved?.replace(linesOf(result.lessons));
  report?.write(file, flags.timezone ?? settings.timezone ?? "UTC", result, studies);
  if (studies) await comparison?.print(studies, flags.json);
  if (!studies || flags.json) process.stdout.write(`${printer.summary(result)}\n`);
  for (const note of result.notes) warn(`note: ${note}`);
  if (flags.report) warn(`The report is in ${flags.report}.`);
}

async function loadSettings({
  config: file,
  update,
}: ReplayFlags): Promise<PipelineSettings & { verdicts?: VerdictOptions }> {
  if (update) return (await import("./updated.js")).updatedConfig(file, update);
  return file === undefined ? pipelineSchema.parse({}) : (await import("../../config/load.js")).loadConfig(file);
}
