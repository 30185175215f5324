/** The rank test of Moore and Wong (2018, section 3.1), which without covariates counts the values past a disc's pooled quantile. */
import { quantileOf } from "../../math/series.js";
import type { Scan } from "./regions.js";

const TAIL = 0.1;

export const qsnap: Scan = (series, discs) => {
  const counts = discs.map((disc) => {
    const quantile = quantileOf(
      disc.flatMap((at) => series[at]),
      1 - TAIL,
    );
    return series[0].map((_, frame) => disc.filter((at) => series[at][frame] > quantile).length);
  });
  return (isSecond) => {
    const share = isSecond.filter(Boolean).length / isSecond.length;
    return counts.map((byFrame, disc) => {
      const surplus = byFrame.reduce((sum, count, frame) => sum + count * (Number(isSecond[frame]) - share), 0);
      return surplus ** 2 / (TAIL * (1 - TAIL) * share * (1 - share) * isSecond.length * discs[disc].length);
    });
  };
};
