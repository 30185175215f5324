/** Finds what `compare` was given: two recordings, two periods of one, or stored periods. */
import { existsSync } from "node:fs";
import { loadConfig } from "../../config/load.js";
import { type PipelineSettings, pipelineSchema } from "../../config/pipeline-schema.js";
import { RecordedSample, storedSample } from "../../history/compare/gather.js";
import { type Both, both, type Sample } from "../../history/compare/sample.js";
import { InputError } from "../../model/errors.js";
import type { Period } from "../../model/period.js";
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

const ALWAYS = { from: -END_OF_TIME, to: END_OF_TIME };

/** The file is read once, for all the periods in it. */
async function recorded(
  file: string,
  periods: Period[],
  settings: PipelineSettings,
  flags: SampleFlags,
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

export async function samplesOf(
  given: Both<string>,
  flags: SampleFlags,
): Promise<{ samples: Both<Sample>; settings: PipelineSettings; offsetAt: ZoneOffset }> {
  const isPeriod = both(given, (text) => !existsSync(text) && periodIn(text, () => 0) !== undefined);
  if (flags.in !== undefined && isPeriod.includes(false))
    throw new InputError("with --in, give two periods, such as 2026-01 2026-07");
  const isStored = flags.in === undefined && isPeriod.includes(true);
  const file = isStored ? configFile(flags.config, "a recording with --in") : flags.config;
  const config = file === undefined ? undefined : loadConfig(file);
  const settings = config ?? pipelineSchema.parse({});
  const offsetAt = zoneOffset(flags.timezone ?? settings.timezone ?? (isStored ? undefined : "UTC"));
  const periods = both(given, (text, side) => (isPeriod[side] && periodIn(text, offsetAt)) || ALWAYS);
  const sampleOf = async (side: number): Promise<Sample | undefined> => {
    if (!isPeriod[side] || !config) return (await recorded(given[side], [ALWAYS], settings, flags))[0];
    const isWanted = (name: string): boolean => !flags.exclude?.includes(name);
    return withLog(config.dataDir, (reader) => storedSample(reader, periods[side], isWanted));
  };
  const found =
    flags.in === undefined
      ? [await sampleOf(0), await sampleOf(1)]
      : await recorded(flags.in, periods, settings, flags);
  const samples = both(given, (text, side) => {
    if (found[side]) return found[side];
    throw new InputError(`too little data: there are no readings in ${text}`);
  });
  return { samples, settings, offsetAt };
}
