import { type Comparison, compare } from "../../history/compare/compare.js";
import { MOST_COMPARED } from "../../history/compare/gather.js";
import { type Both, both, type Sample } from "../../history/compare/sample.js";
import { FIGURE_NAMES, figureTexts, INCONCLUSIVE, remarksOn, SIDES, wordsOf } from "../../history/compare/words.js";
import { parseDuration } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { listNames } from "../../model/text.js";
import { localStamp, type ZoneOffset } from "../../model/zone.js";
import { soundsLikeTotal } from "../../pipeline/roles/names.js";
import { reportFile } from "../output-file.js";
import { checkZone } from "../recording-input.js";
import { type Cell, heading, printCells, printTable } from "../table.js";
import { print, warn } from "../terminal.js";
import { type SampleFlags, samplesOf } from "./samples.js";

interface CompareFlags extends SampleFlags {
  within: string;
  regions?: "plain" | "qsnap";
  zones?: string;
  report?: string;
  json?: boolean;
}

/** What was not compared, and what was not made from the readings themselves. */
function limitsOf(samples: Both<Sample>, { unmatched }: Comparison, offsetAt: ZoneOffset): string[] {
  const [texts, surplus] = (["texts", "surplus"] as const).map((why) => [
    ...new Set(samples.flatMap(({ passedOver }) => [...passedOver[why]])),
  ]);
  return [
    unmatched.length > 0 && `Only one of the periods has ${listNames(unmatched, 12)}.`,
    texts.length > 0 && `Text is not compared: ${listNames(texts, 12)}.`,
    surplus.length > 0 &&
      `Only the first ${MOST_COMPARED} channels are compared, and not ${listNames(surplus)}; --exclude leaves others out.`,
    ...samples.map(
      ({ summarisedUntil: until }, side) =>
        until !== undefined &&
        `The ${SIDES[side]} period's readings before ${localStamp(until, offsetAt)} are no longer stored, so the summaries of whole hours stand in for them. They give no standard deviation, and an hour with a code is left out whole.`,
    ),
  ].filter((note) => note !== false);
}

async function tell({ answers, figures }: Comparison, labels: Both<string>): Promise<void> {
  await print(`First:  ${labels[0]}`);
  await print(`Second: ${labels[1]}`);
  for (const answer of answers) {
    const { title, sentences, doubts } = wordsOf(answer);
    await print("");
    await printCells([[title, "bold"]]);
    for (const sentence of sentences) await print(`  ${sentence}`);
    if (doubts.length > 0) await print(`  ${INCONCLUSIVE}`);
    for (const doubt of doubts) await print(`    ${doubt}`);
    if (!answer.needs) await printCells([[`  ${answer.basis}`, "dim"]]);
  }
  await print("");
  await printCells([["Readings", "bold"]]);
  const rows = figures.flatMap((one) =>
    figureTexts(one).map((texts, side): Cell[] => {
      const name = side > 0 ? "" : `  ${one.channel}${one.unit ? ` (${one.unit})` : ""}`;
      return [name, SIDES[side], ...texts];
    }),
  );
  await printTable([heading("  channel", "period", ...FIGURE_NAMES), ...rows]);
  const remarks = figures.flatMap((one) => remarksOn(one).map((remark) => `  ${one.channel}: ${remark}`));
  for (const line of remarks.length > 0 ? ["", ...remarks] : []) await print(line);
}

export async function runCompare(given: Both<string>, flags: CompareFlags): Promise<void> {
  checkZone(flags.timezone);
  const report = flags.report === undefined ? undefined : reportFile(flags.report);
  const withinMs = parseDuration(flags.within);
  if (!withinMs) throw new InputError(`--within ${flags.within} is no duration; give it with its unit, such as 30m`);
  const { samples, names, settings, zone, offsetAt, notes } = await samplesOf(given, flags);
  const maps = new Map(
    Object.entries(settings.watches ?? {}).flatMap(([name, watch]) =>
      watch.type === "grid" && watch.positions ? [[name, watch.positions] as const] : [],
    ),
  );
  const isKnownTotal = (name: string, unit?: string): boolean =>
    settings.channels[name]?.role === "total" || soundsLikeTotal(name, unit);
  const { regions, zones } = flags;
  const comparison = await compare(samples, { offsetAt, withinMs, isKnownTotal, maps, regions, zones });
  const limits = limitsOf(samples, comparison, offsetAt);
  for (const note of limits) warn(`note: ${note}`);
  const labels = both(
    samples,
    ({ from, to }, side) => `${names[side]}, ${localStamp(from, offsetAt)} to ${localStamp(to, offsetAt)}`,
  );
  if (flags.json) for (const answer of comparison.answers) await print(JSON.stringify(answer));
  else await tell(comparison, labels);
  if (!report) return;
  const { comparisonPage } = await import("../../web/compare-report.js");
  report.write(comparisonPage(comparison, { labels, zone, offsetAt, notes: [...notes, ...limits] }));
  warn(`The report is in ${report.path}.`);
}
