/** The Laplacian of the graph that joins each point to its nearest. */
export function laplacianOf(
  distances: readonly (readonly number[])[],
  neighbours: number,
  weightOf: (distance: number) => number = () => 1,
): number[][] {
  const rows = distances.map((row) => row.map(() => 0));
  for (const [i, row] of distances.entries()) {
    const nearest = [...row.keys()].filter((j) => j !== i).sort((a, b) => row[a] - row[b]);
    for (const j of nearest.slice(0, neighbours)) rows[i][j] = rows[j][i] = -weightOf(row[j]);
  }
  for (const [i, row] of rows.entries()) row[i] = -row.reduce((a, b) => a + b, 0);
  return rows;
}
