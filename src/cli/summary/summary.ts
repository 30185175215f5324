import { loadConfig } from "../../config/load.js";
import { pipelineSchema } from "../../config/pipeline-schema.js";
import { countsOf, extremesOf, sharesOf, sparkline, workOf } from "../../display/digest.js";
import { RecordedDigests } from "../../history/digest/recorded.js";
import { storedDigest } from "../../history/digest/stored.js";
import type { Digest } from "../../model/digest.js";
import { SECOND } from "../../model/duration.js";
import { dayAround, localDate, type ZoneOffset, zoneOffset } from "../../model/zone.js";
import { configFile, periodOf, withLog } from "../log-flags.js";
import { checkZone, type RecordingFlags, replayFile } from "../recording-input.js";
import { type Cell, printCells, printTable } from "../table.js";
import { print, warn } from "../terminal.js";

interface SummaryFlags extends RecordingFlags {
  config?: string;
  since?: string;
  until?: string;
  json?: boolean;
}

async function tell(digest: Digest, offsetAt: ZoneOffset, isJson: boolean = false): Promise<void> {
  if (isJson) return print(JSON.stringify(digest));
  const [from, to] = [digest.from, digest.to].map(Date.parse);
  await printCells([
    [localDate(from, offsetAt), "bold"],
    "  ",
    [countsOf(digest), digest.pages > 0 ? "yellow" : "dim"],
  ]);
  const numbers = Object.entries(digest.series).map(([name, series]): Cell[] => [
    `  ${name}`,
    [sparkline(series, (to - from) / SECOND), "cyan"],
    extremesOf(series),
    workOf(series),
  ]);
  const texts = Object.entries(digest.states ?? {}).map(([name, shares]) => [`  ${name}`, sharesOf(shares)]);
  await printTable(numbers);
  await printTable(texts);
}

async function ofRecording(file: string, flags: SummaryFlags): Promise<void> {
  const settings = flags.config === undefined ? pipelineSchema.parse({}) : loadConfig(flags.config);
  const [offsetAt, { from, to }] = [zoneOffset(flags.timezone ?? settings.timezone ?? "UTC"), periodOf(flags)];
  const due: Digest[] = [];
  const digests = new RecordedDigests(offsetAt, (digest) => {
    if (Date.parse(digest.to) > from && Date.parse(digest.from) <= to) due.push(digest);
  });
  const pause = async (): Promise<void> => {
    for (const digest of due.splice(0)) await tell(digest, offsetAt, flags.json);
  };
  const { notes } = await replayFile(file, settings, flags, {
    sample: (...sample) => digests.sample(...sample),
    event: (event) => digests.event(event),
    pause,
  });
  digests.finish();
  await pause();
  if (digests.late > 0) notes.push(`${digests.late} readings came after their day, and are in no digest.`);
  for (const note of notes) warn(`note: ${note}`);
}

export async function summary(file: string | undefined, flags: SummaryFlags): Promise<void> {
  checkZone(flags.timezone);
  if (file !== undefined) return ofRecording(file, flags);
  const config = loadConfig(configFile(flags.config, "name a recording"));
  const offsetAt = zoneOffset(flags.timezone ?? config.timezone);
  const { from, to } = periodOf({ ...flags, since: flags.since ?? (flags.until ? undefined : "1d") });
  let days = 0;
  await withLog(config.dataDir, async (reader) => {
    for (let time = reader.nextReading(from); time !== undefined && time <= to; ) {
      const day = dayAround(time, offsetAt);
      const digest = await storedDigest(reader, day);
      if (digest) await tell(digest, offsetAt, flags.json);
      days += digest ? 1 : 0;
      time = reader.nextReading(day.to);
    }
  });
  if (days === 0) warn("No readings are stored from that time; try an earlier --since.");
}
