/** The sentences of the `change` watch. */
import type { Regime } from "../../model/event.js";
import type { Finding, Report } from "../../model/finding.js";
import { formatNumber, fromTo, withUnit } from "../../model/text.js";
import type { ChannelLabel } from "../watch.js";

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** To a thousandth of the move or so. Further digits would be noise, and would be paid for by the byte. */
const rounded = (value: number, move: number): number => Number(formatNumber(value, move / 100));

export interface Move {
  before: number;
  after: number;
  onset: number;
}

export function levelChange({ name, unit }: ChannelLabel, { before, after, onset }: Move, yesNo: boolean): Report {
  let summary = `${name} ${after > before ? "rose" : "fell"} ${fromTo(before, after, unit)}`;
  if (yesNo && Math.abs(after - before) > 0.95) summary = `${name} turned ${after > before ? "on" : "off"}`;
  else if (yesNo) summary = `${name} went from on ${percent(before)} of the time to ${percent(after)}`;
  return {
    type: "change",
    kind: "level",
    channels: [name],
    onset,
    before: { mean: rounded(before, after - before) },
    after: { mean: rounded(after, after - before) },
    summary,
  };
}

/** For a channel that has only failed to follow its day, "fell" or "rose" would be untrue. */
export function offRoutine({ name, unit }: ChannelLabel, { before, after }: Move): string {
  const [usual, now] = [before, after].map((value) => withUnit(formatNumber(value, after - before), unit));
  return `${name} is at ${now}, where its daily routine would have it at ${usual}`;
}

export function noiseChange({ name, unit }: ChannelLabel, mean: number, { before, after, onset }: Move): Report {
  const summary = `${name} became ${after > before ? "noisier" : "steadier"}: its scatter went ${fromTo(before, after, unit)}`;
  const side = (noise: number): Regime => ({ mean: rounded(mean, before), noise: rounded(noise, noise) });
  const sides = { before: side(before), after: side(after) };
  return { type: "change", kind: "noise", channels: [name], onset, ...sides, summary };
}

export function missedRoutine({ name, unit }: ChannelLabel, expected: number, actual: number, onset: number): Report {
  const [usual, now] = [expected, actual].map((value) => withUnit(formatNumber(value, expected - actual), unit));
  const summary = `${name} usually ${expected > actual ? "rises" : "falls"} to ${usual} by this time of day, but is at ${now}`;
  const sides = {
    before: { mean: rounded(expected, actual - expected) },
    after: { mean: rounded(actual, actual - expected) },
  };
  return { type: "change", kind: "routine", channels: [name], onset, ...sides, summary };
}

export function drift(cheap: ChannelLabel, expensive: ChannelLabel, size: number): Report {
  const amount = withUnit(formatNumber(Math.abs(size)), cheap.unit);
  const summary = `${cheap.name} has drifted: it reads ${amount} ${size > 0 ? "higher" : "lower"} than ${expensive.name} accounts for`;
  return {
    type: "change",
    kind: "drift",
    channels: [cheap.name, expensive.name],
    evidence: { drift: rounded(size, size) },
    summary,
  };
}

/** What the expensive sensor made of a doubt: the quantity has changed, the cheap sensor is at fault, or it cannot say. */
export type Outcome = "quantity" | "sensor" | "unconfirmed";

export interface Settlement {
  outcome: Outcome;
  reads: number;
  /** The mean of those reads, what the cheap sensor made of it then, and the expensive sensor's usual mean. */
  read: number;
  expected: number;
  usual: number;
}

const readsOf = (reads: number): string => `${reads} ${reads === 1 ? "read" : "reads"}`;

const unconfirmed = ({ name }: ChannelLabel, reads: number): string =>
  reads === 0 ? `${name} could not be read to confirm this` : `${readsOf(reads)} of ${name} could not confirm this`;

/** Another watch's finding about the cheap sensor, with the expensive one's word on it. */
export function settled(
  finding: Finding,
  { outcome, reads, read, expected, usual }: Settlement,
  cheap: ChannelLabel,
  expensive: ChannelLabel,
): Finding {
  const other = outcome === "sensor" ? expected : usual;
  const [now, instead] = [read, other].map((value) => withUnit(formatNumber(value, other - read), expensive.unit));
  const summary = {
    quantity: `${expensive.name} confirms a change: it is at ${now} in ${readsOf(reads)}, and averages ${instead}; ${finding.summary}`,
    sensor: `${cheap.name} is at fault: ${expensive.name} is at ${now} in ${readsOf(reads)}, where ${cheap.name} would have it at ${instead}; ${finding.summary}`,
    unconfirmed: `${finding.summary}; ${unconfirmed(expensive, reads)}`,
  }[outcome];
  return {
    ...{ ...finding, summary, channels: [cheap.name, expensive.name] },
    ...(outcome === "sensor" && { kind: "drift" }),
    evidence: {
      ...{ ...finding.evidence, settled: outcome, reads },
      ...(reads > 0 && { expensive: Number(read.toPrecision(6)) }),
    },
  };
}
