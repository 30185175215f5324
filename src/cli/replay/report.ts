import { basename } from "node:path";
import type { BudgetStudy } from "../../model/budget-study.js";
import { type Recorded, Recorder } from "../../recording/recorder.js";
import type { ReplayResult } from "../../recording/replay.js";
import { VERSION } from "../../system/version.js";
import { budgetSection } from "../../web/budget-section.js";
import { reportPage } from "../../web/shell.js";
import { type OutputFile, reportFile } from "../output-file.js";

/** What had to give way, to keep the file small. */
function limitsOf({ leftOut, shares, picturesLeftOut }: Recorded): string[] {
  const [events, alerts] = (["events", "alerts"] as const).map((what) =>
    leftOut.reduce((sum, stretch) => sum + stretch[what], 0).toLocaleString("en"),
  );
  const thinned = (whose: string, share: number): string | false =>
    share < Infinity && `The plot of ${whose} keeps the ${share} readings of a channel that best give its shape.`;
  return [
    leftOut.length > 0 &&
      `Events left out to keep this file small: ${events}, of which ${alerts === "0" ? "none" : alerts} paged. They are taken from the busiest watches and times; replay --json prints them all.`,
    thinned("an incident", shares.incidents),
    thinned("an event that did not page", shares.others),
    picturesLeftOut > 0 && `Events whose picture is left out to keep this file small: ${picturesLeftOut}.`,
  ].filter((note) => note !== false);
}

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
    const { eventCount, alertCount } = this.recorder;
    const recorded = this.recorder.finish(channels);
    const { events, leftOut, traces } = recorded;
    const page = reportPage(
      {
        ...{ title: recording === "-" ? "standard input" : basename(recording), version: VERSION, timezone },
        ...{ from, to, rows, skipped, watches, roles, events, leftOut, eventCount, alertCount, traces },
        notes: [...notes, ...limitsOf(recorded)],
      },
      studies.map((study) => budgetSection(study).text).join(""),
    );
    this.#file.write(page);
  }
}
