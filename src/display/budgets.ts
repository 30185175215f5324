/** A study of budgets in words, for the terminal and the report. */
import type { BudgetRow, BudgetStudy } from "../model/budget-study.js";
import { formatDuration, SECOND } from "../model/duration.js";
import { formatNumber, listNames } from "../model/text.js";

export function titleOf({ watch, channels: [cheap, ...expensive] }: BudgetStudy): string {
  return `Budgets of ${watch}: ${cheap} with ${listNames(expensive)}`;
}

export function spanOf(seconds: number | undefined): string {
  if (seconds === undefined) return "-";
  return seconds === 0 ? "0" : `${seconds < 0 ? "-" : ""}${formatDuration(Math.abs(seconds) * SECOND)}`;
}

/** The headings, and then a line for each row. */
export function tableOf({ rows, ticks, changes, pages }: BudgetStudy): string[][] {
  const columns: Record<string, (row: BudgetRow) => string> = {
    Budget: ({ spacing, budget }) => (spacing === "every" ? "-" : String(budget)),
    Spacing: ({ spacing }) => (spacing === "every" ? "every time" : spacing),
    Reads: ({ reads }) => `${reads} (${Number(((100 * reads) / ticks).toFixed(1))}%)`,
    Found: ({ found }) => `${found} of ${changes}`,
    Delay: ({ delaySeconds }) => spanOf(delaySeconds),
    "Later by": ({ spacing, laterSeconds }) => spanOf(spacing === "every" ? undefined : laterSeconds),
    Extra: ({ extra }) => String(extra),
    Pages: ({ pagesFound }) => `${pagesFound} of ${pages}`,
    "Extra pages": ({ extraPages }) => String(extraPages),
  };
  if (rows.some(({ wattHoursPerDay }) => wattHoursPerDay !== undefined))
    columns["Wh a day"] = ({ wattHoursPerDay }) =>
      wattHoursPerDay === undefined ? "-" : formatNumber(wattHoursPerDay);
  return [Object.keys(columns), ...rows.map((row) => Object.values(columns).map((cell) => cell(row)))];
}

/** How to read the table. */
export function notesOf({ changes, rows }: BudgetStudy): string[] {
  return [
    changes === 0 && "Reading every time finds no change in this recording, so it cannot tell budgets apart.",
    "Found and Pages count those of reading every time; Extra counts those that it lacks.",
    "Delay is the median time from a change's onset, and Later by from its report when reading every time.",
    rows.some(({ found }) => found < changes) &&
      "Both are of the changes that the row found, so a row that missed the slow ones looks quick.",
    rows.some(({ wattHoursPerDay }) => wattHoursPerDay === undefined) &&
      "For watt-hours a day, give each expensive channel its `watts`.",
  ].filter((note) => note !== false);
}
