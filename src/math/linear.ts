/** Solves `matrix · x = vector` for a small positive semi-definite matrix. A redundant unknown gets 0. */
export function solve(matrix: readonly (readonly number[])[], vector: readonly number[]): number[] {
  const size = vector.length;
  const rows = vector.map((value, i) => [...matrix[i].slice(0, size), value]);
  const isUsed = vector.map(() => false);
  for (let i = 0; i < size; i++) {
    isUsed[i] = rows[i][i] > 1e-11 * matrix[i][i];
    for (let j = 0; j < size && isUsed[i]; j++) {
      const factor = j === i ? 0 : rows[j][i] / rows[i][i];
      for (let k = i; k <= size; k++) rows[j][k] -= factor * rows[i][k];
    }
  }
  return rows.map((row, i) => (isUsed[i] ? row[size] / row[i] : 0));
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>, count: number = a.length): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += a[i] * b[i];
  return sum;
}

/** The least-squares coefficients of `values` on these columns. */
export function regress(values: Float64Array, columns: readonly Float64Array[]): number[] {
  return solve(
    columns.map((a) => columns.map((b) => dot(a, b))),
    columns.map((column) => dot(column, values)),
  );
}

/** What is left of `values` after so much of each column. */
export function remainder(values: Float64Array, columns: readonly Float64Array[], parts: number[]): Float64Array {
  const left = values.slice();
  for (const [j, column] of columns.entries()) for (let i = 0; i < left.length; i++) left[i] -= parts[j] * column[i];
  return left;
}
