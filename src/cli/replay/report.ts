import { accessSync, constants, statSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { InputError } from "../../model/errors.js";
import { Recorder } from "../../recording/recorder.js";
import type { ReplayResult } from "../../recording/replay.js";
import { fileProblem } from "../../system/file-problem.js";
import { VERSION } from "../../system/version.js";
import { reportPage } from "../../web/shell.js";
import { formatTime } from "../terminal.js";

/** `replay --report`. A path that cannot be written is refused before the recording is read. */
export class ReportFile {
  readonly recorder = new Recorder();
  readonly #path: string;

  constructor(path: string) {
    this.#path = path;
    if (!/\.html?$/i.test(path)) throw new InputError(`--report ${path}: name a file that ends in .html`);
    this.#attempt(() => {
      const existing = statSync(path, { throwIfNoEntry: false });
      if (existing?.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
      accessSync(existing ? path : dirname(path), constants.W_OK);
    });
  }

  write(
    recording: string,
    timezone: string,
    { rows, skipped, watches, channels, from, to, notes }: ReplayResult,
  ): void {
    const { events, eventCount, alertCount, detailEndedAt } = this.recorder;
    const limits = [
      eventCount > events.length && `Only the first ${events.length} events are listed; replay --json prints them all.`,
      detailEndedAt !== undefined &&
        `To keep this file small, the plots of events after ${formatTime(detailEndedAt)} are thinned.`,
    ].filter((note) => note !== false);
    const page = reportPage({
      ...{ title: recording === "-" ? "standard input" : basename(recording), version: VERSION, timezone },
      ...{ from, to, rows, skipped, watches, events, eventCount, alertCount },
      notes: [...notes, ...limits],
      traces: this.recorder.traces(channels),
    });
    this.#attempt(() => writeFileSync(this.#path, page));
  }

  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      throw new InputError(`--report ${this.#path}: ${fileProblem(error).replace("no such file", "no such folder")}`);
    }
  }
}
