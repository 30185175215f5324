/** A column, as far as its first rows show it. */
export interface Sampled {
  name: string;
  /** The first rows' cells that are not blank. */
  cells: readonly string[];
}

export function mostly({ cells }: Sampled, test: (cell: string) => unknown): boolean {
  const some = cells.slice(0, 24);
  return some.filter(test).length * 2 > some.length;
}
