import { writeFileSync } from "node:fs";
import { basename } from "node:path";
import { Recorder } from "../../recording/recorder.js";
import type { ReplayResult } from "../../recording/replay.js";
import { VERSION } from "../../system/version.js";
import { reportPage } from "../../web/shell.js";
import { checkReportPath, writingReport } from "../report-path.js";
import { formatTime } from "../terminal.js";

/** `replay --report`. */
export class ReportFile {
  readonly recorder = new Recorder();
  readonly #path: string;

  constructor(path: string) {
    this.#path = path;
    checkReportPath(path);
  }

  write(
    recording: string,
    timezone: string,
    { rows, skipped, watches, channels, roles, from, to, notes }: ReplayResult,
  ): void {
    const { events, eventCount, alertCount, detailEndedAt } = this.recorder;
    const limits = [
      eventCount > events.length && `Only the first ${events.length} events are listed; replay --json prints them all.`,
      detailEndedAt !== undefined &&
        `To keep this file small, the plots of events after ${formatTime(detailEndedAt)} are thinned.`,
    ].filter((note) => note !== false);
    const page = reportPage({
      ...{ title: recording === "-" ? "standard input" : basename(recording), version: VERSION, timezone },
      ...{ from, to, rows, skipped, watches, roles, events, eventCount, alertCount },
      notes: [...notes, ...limits],
      traces: this.recorder.traces(channels),
    });
    writingReport(this.#path, () => writeFileSync(this.#path, page));
  }
}
