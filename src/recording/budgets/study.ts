/** What each budget of a pair finds and costs, beside reading every time and beside evenly spaced reads. */
import type { PipelineSettings } from "../../config/pipeline-schema.js";
import { type ChangeOptions, change } from "../../detect/change/index.js";
import type { BudgetRow, BudgetStudy } from "../../model/budget-study.js";
import { SECOND } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { type Change, changeOf, matches, movesAmong } from "./changes.js";
import { type Play, runTrial, type Trial } from "./trial.js";

export type Budget = BudgetRow["budget"];

/** Ticks between two reports of one change: twice what an alarm waits for an expensive read. */
const SLACK_TICKS = 24;
/** A channel goes against the cheap one if their correlation is this many standard errors below zero. */
const INVERSE_SCORE = 3;

export function pairsOf({ watches = {} }: PipelineSettings): [name: string, pair: ChangeOptions][] {
  return Object.entries(watches).filter(
    (entry): entry is [string, ChangeOptions] => entry[1].type === "change" && entry[1].cheap !== undefined,
  );
}

function medianSeconds(spansMs: number[]): number | undefined {
  if (spansMs.length === 0) return undefined;
  const middle = (spansMs.sort((a, b) => a - b).length - 1) / 2;
  return (spansMs[Math.floor(middle)] + spansMs[Math.ceil(middle)]) / 2 / SECOND;
}

function changesIn(trial: Trial, reference: Trial): { moves: Change[]; pages: Change[] } {
  const isInverse = (channel: string): boolean =>
    ((reference.correlations.get(channel) ?? trial.correlations.get(channel))?.score ?? 0) < -INVERSE_SCORE;
  const changes = trial.events.map((event) => changeOf(event, isInverse));
  return {
    moves: movesAmong(changes, SLACK_TICKS * reference.tickMs),
    pages: changes.filter((_, at) => trial.events[at].page),
  };
}

function rowOf(spacing: BudgetRow["spacing"], budget: Budget, trial: Trial, reference: Trial): BudgetRow {
  const slackMs = SLACK_TICKS * reference.tickMs;
  const [wanted, told] = [changesIn(reference, reference), changesIn(trial, reference)];
  const found = matches(wanted.moves, told.moves, slackMs);
  const pagesFound = matches(wanted.pages, told.pages, slackMs).length;
  return {
    spacing,
    budget,
    reads: trial.reads,
    found: found.length,
    extra: told.moves.length - found.length,
    pagesFound,
    extraPages: told.pages.length - pagesFound,
    delaySeconds: medianSeconds(found.map(([first, second]) => second.detected - first.onset)),
    laterSeconds: medianSeconds(found.map(([first, second]) => second.detected - first.detected)),
    wattHoursPerDay: trial.wattHoursPerDay,
  };
}

async function studyPair(
  play: Play,
  settings: PipelineSettings,
  [watch, pair]: [string, ChangeOptions],
  budgets: readonly Budget[],
): Promise<BudgetStudy> {
  const channels = change.channels(pair);
  const best = channels[channels.length - 1];
  const run = (options: Partial<ChangeOptions>): Promise<Trial> =>
    runTrial(play, settings, watch, { ...pair, ...options });
  // A level's own budget would overrule the one on trial.
  const expensive = [pair.expensive ?? []]
    .flat()
    .map((level) => (typeof level === "string" ? level : { ...level, budget: undefined }));
  const reference = await run({ expensive: best, policy: "even", budget: 1 });
  if (!reference.correlations.has(best))
    throw new InputError(`--budgets: the recording has no number for "${best}" beside "${pair.cheap}"`);
  const every = rowOf("every", 1, reference, reference);
  const rows = [every];
  for (const budget of budgets) {
    const chosen = await run({ expensive, budget });
    // Half a read more, so that rounding does not lose the last one.
    const share = Math.min((chosen.reads + 0.5) / chosen.ticks, 1);
    const even = await run({ expensive, budget: share, policy: "even" });
    rows.push(rowOf("chosen", budget, chosen, reference), rowOf("even", budget, even, reference));
  }
  return { watch, channels, ticks: reference.ticks, changes: every.found, pages: every.pagesFound, rows };
}

/** For each pair, it plays the recording once, and twice more for each budget. */
export async function studyBudgets(
  play: Play,
  settings: PipelineSettings,
  budgets: readonly Budget[],
): Promise<BudgetStudy[]> {
  const studies: BudgetStudy[] = [];
  for (const pair of pairsOf(settings)) studies.push(await studyPair(play, settings, pair, budgets));
  return studies;
}
