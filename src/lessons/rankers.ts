import { byCoverage, byLikeness, type Field } from "./review.js";

export type Ranking = "coverage" | "likeness" | "uncertainty" | "margin";

/** The papers' methods are loaded only when they are asked for. */
export async function rankerOf(ranking: Ranking): Promise<(field: Field) => number[]> {
  if (ranking === "uncertainty") return (await import("./papers/graph-labels.js")).byUncertainty;
  if (ranking === "margin") return (await import("./papers/positive-unlabelled.js")).byMargin;
  return ranking === "likeness" ? byLikeness : byCoverage;
}
