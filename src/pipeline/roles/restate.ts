/** Watches see a total as its rate and an angle unwrapped. This puts what they found back in the channel's own terms. */
import type { Regime } from "../../model/event.js";
import type { Report } from "../../model/finding.js";
import { formatNumber, fromTo } from "../../model/text.js";
import { type Angle, turnOf } from "./angle.js";

type Sides = Pick<Report, "before" | "after">;

function mapSides<Found extends Sides>(finding: Found, convert: (side: Regime) => Regime): Found {
  const { before, after } = finding;
  return { ...finding, ...(before && { before: convert(before) }), ...(after && { after: convert(after) }) };
}

/** No field is left that could be taken for a level of the total. */
export function asRate<Found extends Report>({ value: _, ...finding }: Found, name: string): Found {
  const summary = finding.summary.startsWith(`${name} `) ? `the rate of ${finding.summary}` : finding.summary;
  const restated = { ...finding, kind: finding.kind === "level" ? "rate" : finding.kind, summary } as Found;
  return mapSides(restated, ({ mean, slopePerDay: _slope, ...rest }) => ({ ratePerHour: mean, ...rest }));
}

export function asAngle<Found extends Report>(finding: Found, name: string, angle: Angle): Found {
  const wrap = (degrees: number): number => Number(angle.wrap(degrees).toFixed(2));
  const restated = mapSides(finding, (side) => (side.mean === undefined ? side : { ...side, mean: wrap(side.mean) }));
  if (finding.value !== undefined) restated.value = wrap(finding.value);
  const [before, after] = [restated.before?.mean, restated.after?.mean];
  if (finding.type !== "change" || finding.kind === "noise" || before === undefined || after === undefined)
    return restated;
  const turn = turnOf(after - before);
  const move = `${turn > 0 ? "+" : ""}${formatNumber(turn)}°, ${fromTo(before, after)}`;
  const summary =
    finding.kind === "routine" ? `${name} has missed its daily turn of ${move}` : `${name} turned by ${move}`;
  return { ...restated, evidence: { ...finding.evidence, turn: Number(turn.toFixed(2)) }, summary };
}
