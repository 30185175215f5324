import { existsSync } from "node:fs";
import { loadConfig } from "../../config/load.js";
import { type PipelineSettings, pipelineSchema } from "../../config/pipeline-schema.js";
import { type Comparison, compare, wordsOf } from "../../history/compare/compare.js";
import { MOST_COMPARED, RecordedSample, storedSample } from "../../history/compare/gather.js";
import { type Both, both, type Sample } from "../../history/compare/sample.js";
import { parseDuration } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import type { Period } from "../../model/period.js";
import { listNames } from "../../model/text.js";
import { zoneOffset } from "../../model/zone.js";
import { END_OF_TIME } from "../../store/queries.js";
import { configFile, withLog } from "../log-flags.js";
import { reportFile } from "../output-file.js";
import { checkZone, type RecordingFlags, replayFile } from "../recording-input.js";
import { printCells } from "../table.js";
import { formatTime, print, warn } from "../terminal.js";
import { periodIn } from "./period.js";

interface CompareFlags extends RecordingFlags {
  config?: string;
  in?: string;
  within: string;
  regions?: "plain" | "qsnap";
  zones?: string;
  report?: string;
  json?: boolean;
}

const ALWAYS = { from: -END_OF_TIME, to: END_OF_TIME };

/** The file is read once, for all the periods in it. */
async function recorded(
  file: string,
  periods: Period[],
  settings: PipelineSettings,
  flags: CompareFlags,
): Promise<(Sample | undefined)[]> {
  const samples = periods.map((period) => new RecordedSample(period));
  const { watches, notes } = await replayFile(file, settings, flags, {
    sample(channel, time, value) {
      for (const one of samples) one.sample(channel, time, value);
    },
    frame(channel, frame) {
      for (const one of samples) one.frame(channel, frame);
    },
    event(event) {
      for (const one of samples) one.event(event);
    },
  });
  for (const note of notes) warn(`note: ${file}: ${note}`);
  return samples.map((one) => one.finish(watches));
}

async function tell({ answers, unmatched }: Comparison, labels: Both<string>, isJson: boolean = false): Promise<void> {
  if (unmatched.length > 0) warn(`note: Only one of the periods has ${listNames(unmatched, 12)}.`);
  if (isJson) {
    for (const answer of answers) await print(JSON.stringify(answer));
    return;
  }
  await print(`First:  ${labels[0]}`);
  await print(`Second: ${labels[1]}`);
  for (const [title, sentences] of answers.map(wordsOf)) {
    await print("");
    await printCells([[title, "bold"]]);
    for (const sentence of sentences) await print(`  ${sentence}`);
  }
}

export async function runCompare(given: Both<string>, flags: CompareFlags): Promise<void> {
  checkZone(flags.timezone);
  const report = flags.report === undefined ? undefined : reportFile(flags.report);
  const withinMs = parseDuration(flags.within);
  if (!withinMs) throw new InputError(`--within ${flags.within} is no duration; give it with its unit, such as 30m`);
  const isPeriod = both(given, (text) => !existsSync(text) && periodIn(text, () => 0) !== undefined);
  if (flags.in !== undefined && isPeriod.includes(false))
    throw new InputError("with --in, give two periods, such as 2026-01 2026-07");
  const isStored = flags.in === undefined && isPeriod.includes(true);
  const file = isStored ? configFile(flags.config, "a recording with --in") : flags.config;
  const config = file === undefined ? undefined : loadConfig(file);
  const settings = config ?? pipelineSchema.parse({});
  const offsetAt = zoneOffset(flags.timezone ?? settings.timezone ?? (isStored ? undefined : "UTC"));
  const periods = both(given, (text, side) => (isPeriod[side] && periodIn(text, offsetAt)) || ALWAYS);
  const found = flags.in === undefined ? [] : await recorded(flags.in, periods, settings, flags);
  for (const [side, text] of flags.in === undefined ? given.entries() : []) {
    if (!isPeriod[side] || !config) found.push(...(await recorded(text, [ALWAYS], settings, flags)));
    else
      found.push(
        await withLog(config.dataDir, (reader) =>
          storedSample(reader, periods[side], (name) => !flags.exclude?.includes(name)),
        ),
      );
  }
  const samples = both(given, (text, side) => {
    if (found[side]) return found[side];
    throw new InputError(`too little data: there are no readings in ${text}`);
  });
  if (samples.some(({ traces }) => traces.length >= MOST_COMPARED))
    warn(`note: Only the first ${MOST_COMPARED} channels are compared; --exclude leaves others out.`);
  const maps = new Map(
    Object.entries(settings.watches ?? {}).flatMap(([name, watch]) =>
      watch.type === "grid" && watch.positions ? [[name, watch.positions] as const] : [],
    ),
  );
  const comparison = await compare(samples, { offsetAt, withinMs, maps, regions: flags.regions, zones: flags.zones });
  const labels = both(samples, ({ from, to }, side) => `${given[side]}, ${formatTime(from)} to ${formatTime(to)}`);
  await tell(comparison, labels, flags.json);
  if (!report) return;
  report.write((await import("../../web/compare-report.js")).comparisonPage(comparison, labels));
  warn(`The report is in ${report.path}.`);
}
