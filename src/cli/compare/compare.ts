import { type Comparison, compare } from "../../history/compare/compare.js";
import { MOST_COMPARED } from "../../history/compare/gather.js";
import { type Both, both } from "../../history/compare/sample.js";
import { wordsOf } from "../../history/compare/words.js";
import { parseDuration } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { listNames } from "../../model/text.js";
import { reportFile } from "../output-file.js";
import { checkZone } from "../recording-input.js";
import { printCells } from "../table.js";
import { formatTime, print, warn } from "../terminal.js";
import { type SampleFlags, samplesOf } from "./samples.js";

interface CompareFlags extends SampleFlags {
  within: string;
  regions?: "plain" | "qsnap";
  zones?: string;
  report?: string;
  json?: boolean;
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
  const { samples, settings, offsetAt } = await samplesOf(given, flags);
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
