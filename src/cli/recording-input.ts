/** What the commands that read a recording share. */
import { open } from "node:fs/promises";
import { isTimeZone, type PipelineSettings } from "../config/pipeline-schema.js";
import { parseDuration } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import type { ReadOptions } from "../recording/format.js";
import { type ReplayResult, type ReplaySink, replay } from "../recording/replay.js";
import { fileProblem } from "../system/file-problem.js";
import { ProgressBar } from "./progress.js";

export interface RecordingFlags extends Omit<ReadOptions, "wanted" | "intervalMs"> {
  interval?: string;
}

interface Input {
  bytes: AsyncIterable<Buffer>;
  size?: number;
}

/** Shows its progress on a terminal. */
export async function replayFile(
  file: string,
  settings: PipelineSettings,
  flags: RecordingFlags,
  sink: ReplaySink,
): Promise<ReplayResult> {
  const options = readOptions(flags);
  const input = await openInput(file);
  const progress = new ProgressBar(input.size);
  try {
    return await replay(
      progress.follow(input.bytes),
      settings,
      { ...options, isPipe: input.size === undefined },
      {
        ...sink,
        event(event) {
          progress.clear();
          sink.event(event);
        },
        pause() {
          progress.draw();
          return sink.pause?.();
        },
      },
    );
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${file === "-" ? "input" : file}: ${error.message}`) : error;
  } finally {
    progress.clear();
  }
}

export function checkZone(zone: string | undefined): void {
  if (zone === undefined || isTimeZone(zone)) return;
  throw new InputError(`--timezone ${zone} is unknown; use a zone's name, such as Europe/Rome or UTC`);
}

function readOptions(flags: RecordingFlags): ReadOptions {
  checkZone(flags.timezone);
  const intervalMs = flags.interval === undefined ? undefined : parseDuration(flags.interval);
  if (flags.interval !== undefined && !intervalMs) {
    throw new InputError(`--interval ${flags.interval} is no duration; give it with its unit, such as 500ms or 10s`);
  }
  return { ...flags, intervalMs };
}

export async function openInput(file: string): Promise<Input> {
  if (file === "-") {
    if (process.stdin.isTTY) throw new InputError("- reads standard input; pipe a recording in, or name a file");
    return { bytes: process.stdin };
  }
  const handle = await open(file).catch((error) => {
    throw new InputError(`${file}: ${fileProblem(error)}`);
  });
  const stats = await handle.stat();
  if (!stats.isDirectory()) return { bytes: handle.createReadStream(), size: stats.size || undefined };
  await handle.close();
  throw new InputError(`${file} is a folder; name a recording in it`);
}
