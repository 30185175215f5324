/** Insertions, deletions, replacements and swaps of neighbours that turn one word into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

const fold = (word: string): string => word.slice(0, 64).toLowerCase().replace(/[-_ ]/g, "");

/** The known word that was most likely meant, if any is close. */
export function closest(typed: string, known: readonly string[]): string | undefined {
  const word = fold(typed);
  const ranked = known.map((name) => ({ name, distance: editDistance(word, fold(name)) }));
  const [best] = ranked.sort((a, b) => a.distance - b.distance);
  if (best && best.distance <= Math.max(1, Math.floor(word.length / 3))) return best.name;
  return known.find((name) => word.length >= 2 && (fold(name).startsWith(word) || word.startsWith(fold(name))));
}
