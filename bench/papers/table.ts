/** One comparison with a paper. */
export interface Row {
  experiment: string;
  paper: string;
  ours: string;
}

export interface Section {
  title: string;
  rows: Row[];
  /** Why the figures differ, where they do. */
  note?: string;
}

export function printTable(header: string[], rows: string[][]): void {
  const widths = header.map((_, i) => Math.max(...[header, ...rows].map((row) => row[i].length)));
  const line = (cells: string[]): string => `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`;
  console.log([header, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n"));
}

export function printSection({ title, rows, note }: Section): void {
  console.log(`\n## ${title}\n`);
  printTable(
    ["experiment", "paper", "ours"],
    rows.map(({ experiment, paper, ours }) => [experiment, paper, ours]),
  );
  if (note) console.log(`\n${note}`);
}

/** A mean, with two standard errors in brackets. */
export function withError(values: number[], digits: number = 3): string {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1);
  return `${mean.toFixed(digits)} (${(2 * Math.sqrt(variance / values.length)).toFixed(digits)})`;
}

const isFlag = (word: string): boolean => word.startsWith("--only=");

/** With `--only=trend,spike`, a table runs only the cases whose names begin so. */
export function isChosen(name: string): boolean {
  const only = process.argv.find(isFlag)?.slice("--only=".length).split(",");
  return only?.some((start) => name.startsWith(start)) ?? true;
}

/** The experiments named on the command line, or all of them. */
export function chosen<Experiment>(experiments: Record<string, Experiment>): Experiment[] {
  const known = Object.keys(experiments);
  const named = process.argv.slice(2).filter((word) => !isFlag(word));
  return (named.length > 0 ? named : known).map((name) => {
    if (!known.includes(name)) throw new Error(`there is no experiment ${name}; use ${known.join(", ")}`);
    return experiments[name];
  });
}

export function runNamed(experiments: Record<string, () => void>): void {
  for (const run of chosen(experiments)) run();
}
