/** Finds what `compare` was given: two recordings, two periods of one, or stored periods. */
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { loadConfig } from "../../config/load.js";
import { type PipelineSettings, pipelineSchema } from "../../config/pipeline-schema.js";
import { Gatherer, storedSample } from "../../history/compare/gather.js";
import { type Both, both, type Sample } from "../../history/compare/sample.js";
import { InputError } from "../../model/errors.js";
import type { Period } from "../../model/period.js";
import { listNames } from "../../model/text.js";
import { type ZoneOffset, zoneOffset } from "../../model/zone.js";
import { END_OF_TIME } from "../../store/queries.js";
import { configFile, withLog } from "../log-flags.js";
import { type RecordingFlags, replayFile } from "../recording-input.js";
import { warn } from "../terminal.js";
import { periodIn } from "./period.js";

export interface SampleFlags extends RecordingFlags {
  config?: string;
  in?: string;
}

export interface Found {
  samples: Both<Sample>;
  /** Each period, with the file or the gateway that it is of. */
  names: Both<string>;
  settings: PipelineSettings;
  zone: string;
  offsetAt: ZoneOffset;
  /** What was assumed or skipped in reading the files. They have been printed. */
  notes: string[];
}

const ALWAYS = { from: -END_OF_TIME, to: END_OF_TIME };

const titleOf = (file: string): string => (file === "-" ? "standard input" : basename(file));

/** The file is read once, for all the periods in it. */
async function recorded(
  file: string,
  periods: Period[],
  settings: PipelineSettings,
  flags: SampleFlags,
  allNotes: Set<string>,
): Promise<(Sample | undefined)[]> {
  const gatherers = periods.map((period) => new Gatherer(period));
  const { watches, notes } = await replayFile(file, settings, flags, {
    sample(channel, time, value) {
      for (const one of gatherers) one.sample(channel, time, value);
    },
    frame(channel, frame) {
      for (const one of gatherers) one.frame(channel, frame);
    },
    event(event) {
      for (const one of gatherers) one.event(event);
    },
  });
  if (flags.missing?.length) notes.push(`A cell with ${flags.missing.join(" or ")} is taken as blank.`);
  for (const note of notes) {
    warn(`note: ${file}: ${note}`);
    allNotes.add(`${titleOf(file)}: ${note}`);
  }
  return gatherers.map((one) => one.finish(watches));
}

export async function samplesOf(given: Both<string>, flags: SampleFlags): Promise<Found> {
  const isPeriod = both(given, (text) => !existsSync(text) && periodIn(text, () => 0) !== undefined);
  if (flags.in !== undefined && isPeriod.includes(false))
    throw new InputError("with --in, give two periods, such as 2026-01 2026-07");
  const isStored = flags.in === undefined && isPeriod.includes(true);
  const file = isStored ? configFile(flags.config, "a recording with --in") : flags.config;
  const config = file === undefined ? undefined : loadConfig(file);
  const settings = config ?? pipelineSchema.parse({});
  const zone = flags.timezone ?? settings.timezone ?? (isStored ? undefined : "UTC");
  const [offsetAt, notes] = [zoneOffset(zone), new Set<string>()];
  const periods = both(
    given,
    (text, side) => (isPeriod[side] && periodIn(text, offsetAt, flags.timezone !== undefined)) || ALWAYS,
  );
  const sampleOf = async (side: number): Promise<Sample | undefined> => {
    if (!isPeriod[side] || !config) return (await recorded(given[side], [ALWAYS], settings, flags, notes))[0];
    const leftOut = { exclude: flags.exclude, missing: flags.missing?.map(Number) };
    return withLog(config.dataDir, async (reader) => storedSample(reader, periods[side], leftOut));
  };
  const found =
    flags.in === undefined
      ? [await sampleOf(0), await sampleOf(1)]
      : await recorded(flags.in, periods, settings, flags, notes);
  const samples = both(given, (text, side) => {
    if (found[side]) return found[side];
    const hint =
      /\d:\d/.test(text) && !flags.timezone ? "; a time that names no zone is UTC, unless you give --timezone" : "";
    throw new InputError(`too little data: there are no readings in ${text}${hint}`);
  });
  if (flags.exclude?.length) notes.add(`Left out by --exclude: ${listNames(flags.exclude, 12)}.`);
  const source = flags.in === undefined ? `the stored readings of ${config?.gateway}` : titleOf(flags.in);
  const areNamesakes = titleOf(given[0]) === titleOf(given[1]);
  const names = both(given, (text, side) =>
    isPeriod[side] ? `${text} in ${source}` : areNamesakes ? text : titleOf(text),
  );
  return {
    ...{ samples, names, settings, offsetAt, notes: [...notes] },
    zone: zone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone,
  };
}
