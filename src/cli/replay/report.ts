import { basename } from "node:path";
import type { BudgetStudy } from "../../model/budget-study.js";
import { Recorder } from "../../recording/recorder.js";
import type { ReplayResult } from "../../recording/replay.js";
import { VERSION } from "../../system/version.js";
import { budgetSection } from "../../web/budget-section.js";
import { reportPage } from "../../web/shell.js";
import { type OutputFile, reportFile } from "../output-file.js";
import { formatTime } from "../terminal.js";

/** `replay --report`. */
export class ReplayReport {
  readonly recorder = new Recorder();
  readonly #file: OutputFile;

  constructor(path: string) {
    this.#file = reportFile(path);
  }

  write(
    recording: string,
    timezone: string,
    { rows, skipped, watches, channels, roles, from, to, notes }: ReplayResult,
    studies: readonly BudgetStudy[] = [],
  ): void {
    const { events, eventCount, alertCount, detailEndedAt } = this.recorder;
    const limits = [
      eventCount > events.length && `Only the first ${events.length} events are listed; replay --json prints them all.`,
      detailEndedAt !== undefined &&
        `To keep this file small, the plots of events after ${formatTime(detailEndedAt)} are thinned.`,
    ].filter((note) => note !== false);
    const page = reportPage(
      {
        ...{ title: recording === "-" ? "standard input" : basename(recording), version: VERSION, timezone },
        ...{ from, to, rows, skipped, watches, roles, events, eventCount, alertCount },
        notes: [...notes, ...limits],
        traces: this.recorder.traces(channels),
      },
      studies.map((study) => budgetSection(study).text).join(""),
    );
    this.#file.write(page);
  }
}
