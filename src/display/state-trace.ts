import { highOf, lowOf, type Point, type Trace } from "../model/trace.js";

const YES_NO: Record<number, string> = { 0: "0", 1: "1" };

/** Whether each reading is one of the named states. Without names, it must have been both 0 and 1, and nothing else. */
function isOfStates({ points }: Trace, named: Record<number, string>): boolean {
  const values = new Set(points.flatMap((point) => [lowOf(point), highOf(point)]));
  return values.size > (named === YES_NO ? 1 : 0) && [...values].every((value) => value in named);
}

/**
 * A contact is drawn in steps between its states. Where readings were merged, the line shows the rarer state, since a
 * mean would make a brief leak a fifth of one.
 */
export function asStates(trace: Trace, named: Record<number, string> = YES_NO): Trace {
  if (trace.states || !isOfStates(trace, named)) return trace;
  const codes = Object.keys(named)
    .map(Number)
    .sort((a, b) => a - b);
  const mean = trace.points.reduce((sum, point) => sum + point[1], 0) / trace.points.length;
  const points = trace.points.map((point): Point => {
    const [low, high] = [lowOf(point), highOf(point)];
    const [rare, from, to] = [mean - low > high - mean ? low : high, low, high].map((code) => codes.indexOf(code));
    return low === high ? [point[0], rare] : [point[0], rare, from, to];
  });
  return { ...trace, points, states: codes.map((code) => named[code]), usual: undefined, limits: undefined };
}
