import { once } from "node:events";
import { open } from "node:fs/promises";
import { isTimeZone, type PipelineSettings, pipelineSchema } from "../../config/pipeline-schema.js";
import { parseDuration } from "../../model/duration.js";
import { InputError, messageOf } from "../../model/errors.js";
import { printable } from "../../model/text.js";
import type { ReadOptions } from "../../recording/format.js";
import { replay } from "../../recording/replay.js";
import { JsonPrinter, SentencePrinter } from "./print.js";
import { ProgressBar } from "./progress.js";

export interface ReplayFlags extends Omit<ReadOptions, "wanted" | "intervalMs"> {
  config?: string;
  interval?: string;
  json?: boolean;
  report?: string;
}

interface Input {
  bytes: AsyncIterable<Buffer>;
  size?: number;
}

export async function runReplay(file: string, flags: ReplayFlags): Promise<void> {
  const options = readOptions(flags);
  const settings = await loadSettings(flags.config);
  const report = flags.report === undefined ? undefined : new (await import("./report.js")).ReportFile(flags.report);
  const input = await openInput(file);
  const progress = new ProgressBar(input.size);
  const printer = flags.json ? new JsonPrinter() : new SentencePrinter(flags.timezone);
  // `| head` has seen enough.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
  const result = await replay(progress.follow(input.bytes), settings, options, {
    sample: report && ((channel, time, value) => report.recorder.sample(channel, time, value)),
    event(event) {
      report?.recorder.event(event);
      progress.clear();
      process.stdout.write(`${printer.event(event)}\n`);
    },
    async pause() {
      progress.draw();
      if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
    },
  })
    .catch((error) => {
      throw error instanceof InputError ? new InputError(`${file === "-" ? "input" : file}: ${error.message}`) : error;
    })
    .finally(() => progress.clear());
  report?.write(file, flags.timezone ?? settings.timezone ?? "UTC", result);
  process.stdout.write(`${printer.summary(result)}\n`);
  for (const note of result.notes) process.stderr.write(`note: ${printable(note)}\n`);
  if (flags.report) process.stderr.write(`The report is in ${printable(flags.report)}.\n`);
}

function readOptions(flags: ReplayFlags): ReadOptions {
  if (flags.timezone !== undefined && !isTimeZone(flags.timezone)) {
    throw new InputError(`--timezone ${flags.timezone} is unknown; use a zone's name, such as Europe/Rome or UTC`);
  }
  const intervalMs = flags.interval === undefined ? undefined : parseDuration(flags.interval);
  if (flags.interval !== undefined && !intervalMs) {
    throw new InputError(`--interval ${flags.interval} is no duration; give it with its unit, such as 500ms or 10s`);
  }
  return { ...flags, intervalMs };
}

async function loadSettings(file: string | undefined): Promise<PipelineSettings> {
  return file === undefined ? pipelineSchema.parse({}) : (await import("../../config/load.js")).loadConfig(file);
}

async function openInput(file: string): Promise<Input> {
  if (file === "-") {
    if (process.stdin.isTTY) throw new InputError("- reads standard input; pipe a recording in, or name a file");
    return { bytes: process.stdin };
  }
  const handle = await open(file).catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`${file}: ${error.code === "ENOENT" ? "no such file; check the path" : messageOf(error)}`);
  });
  const stats = await handle.stat();
  if (!stats.isDirectory()) return { bytes: handle.createReadStream(), size: stats.size || undefined };
  await handle.close();
  throw new InputError(`${file} is a folder; name a recording in it`);
}
