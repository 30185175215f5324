/** What `replay --budgets` finds. */

/** One replay of a pair, beside the replay that reads the expensive sensor every time. */
export interface BudgetRow {
  /** `chosen` reads are the watch's own; `even` ones are as many, evenly spaced. */
  spacing: "every" | "chosen" | "even";
  /** A share of the ticks, or reads an hour. */
  budget: number | string;
  reads: number;
  /** The reference's changes that this replay reports too, and its own that the reference lacks. */
  found: number;
  extra: number;
  /** The same for pages. */
  pagesFound: number;
  extraPages: number;
  /** Medians over the changes found: from the reference's onset to the report, and from the reference's report. */
  delaySeconds?: number;
  laterSeconds?: number;
  wattHoursPerDay?: number;
}

export interface BudgetStudy {
  watch: string;
  /** The cheap one first. */
  channels: string[];
  /** Readings of the cheap channel: each is a possible read. */
  ticks: number;
  /** Those of the reference. */
  changes: number;
  pages: number;
  /** The reference, and then the chosen and the even reads of each budget. */
  rows: BudgetRow[];
}
