/** The eigenvalues of a symmetric matrix, and a unit eigenvector for each, by Jacobi's rotations. O(n³) a sweep. */
export function eigen(matrix: readonly ArrayLike<number>[]): { values: number[]; vectors: Float64Array[] } {
  const size = matrix.length;
  const rows = matrix.map((row) => Float64Array.from(row));
  const vectors = rows.map((row, i) => row.map((_, j) => Number(i === j)));
  const negligible = 1e-13 * Math.max(...rows.map((row) => Math.hypot(...row)));
  const turn = (a: Float64Array, b: Float64Array, cos: number, sin: number): void => {
    for (let k = 0; k < size; k++) {
      const first = a[k];
      a[k] = cos * first - sin * b[k];
      b[k] = sin * first + cos * b[k];
    }
  };
  for (let sweep = 0, isDone = false; !isDone && sweep < 50; sweep++) {
    isDone = true;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        const [pp, qq, pq] = [rows[p][p], rows[q][q], rows[p][q]];
        if (!(Math.abs(pq) > negligible)) continue;
        isDone = false;
        const ratio = (qq - pp) / (2 * pq);
        const tan = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.hypot(ratio, 1));
        const cos = 1 / Math.hypot(tan, 1);
        turn(rows[p], rows[q], cos, tan * cos);
        turn(vectors[p], vectors[q], cos, tan * cos);
        [rows[p][p], rows[q][q], rows[p][q], rows[q][p]] = [pp - tan * pq, qq + tan * pq, 0, 0];
        for (let k = 0; k < size; k++) {
          rows[k][p] = rows[p][k];
          rows[k][q] = rows[q][k];
        }
      }
    }
  }
  return { values: rows.map((row, i) => row[i]), vectors };
}
