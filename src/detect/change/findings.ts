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

export function levelChange(
  { name, unit, states }: ChannelLabel,
  { before, after, onset }: Move,
  yesNo: boolean,
): Report {
  const state = states?.[Number(after > before)];
  let summary = `${name} ${after > before ? "rose" : "fell"} ${fromTo(before, after, unit)}`;
  if (yesNo && Math.abs(after - before) > 0.95)
    summary = `${name} ${state ? `is now ${state}` : `turned ${after > before ? "on" : "off"}`}`;
  else if (yesNo)
    summary = `${name} went from ${states?.[1] ?? "on"} ${percent(before)} of the time to ${percent(after)}`;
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

export function drift(cheap: ChannelLabel, expensive: ChannelLabel, size: number, isBack: boolean = false): Report {
  const amount = withUnit(formatNumber(Math.abs(size)), cheap.unit);
  return {
    type: "change",
    kind: "drift",
    channels: [cheap.name, expensive.name],
    evidence: { drift: rounded(size, size) },
    summary: isBack
      ? `${cheap.name} has ${size > 0 ? "risen" : "fallen"} by ${amount} against ${expensive.name}`
      : `${cheap.name} has drifted: it reads ${amount} ${size > 0 ? "higher" : "lower"} than ${expensive.name} accounts for`,
  };
}

/** What the expensive sensor made of a doubt: the quantity has changed, the cheap sensor is at fault, or it cannot say. */
export type Outcome = "quantity" | "sensor" | "unconfirmed";

/** Adds the outcome of a doubt, and the reads of the expensive sensor that it took. */
export function withOutcome<Found extends Report>(
  found: Found,
  outcome: Outcome,
  reads: number,
  { name }: ChannelLabel,
): Found {
  const count = `${reads} ${reads === 1 ? "read" : "reads"}`;
  const remark = {
    quantity: `confirmed by ${count} of ${name}`,
    sensor: `shown by ${count} of ${name}`,
    unconfirmed: reads === 0 ? `unconfirmed, with no read of ${name}` : `unconfirmed by ${count} of ${name}`,
  }[outcome];
  return { ...found, summary: `${found.summary}; ${remark}`, evidence: { ...found.evidence, settled: outcome, reads } };
}

/** Another watch's finding about the cheap sensor, which the expensive one has borne out. */
export function confirmed(finding: Finding, { name, unit }: ChannelLabel, read: number, usual: number): Finding {
  const [now, mean] = [read, usual].map((value) => withUnit(formatNumber(value, usual - read), unit));
  const evidence = { ...finding.evidence, expensive: rounded(read, usual - read) };
  return { ...finding, evidence, summary: `${name} is at ${now}, where it averages ${mean}: ${finding.summary}` };
}

/** The same for one that the expensive sensor has shown to be a fault of the cheap one, which is off by `size`. */
export function refuted(finding: Finding, cheap: ChannelLabel, expensive: ChannelLabel, size: number): Finding {
  const { kind, evidence, summary } = drift(cheap, expensive, size);
  return { ...finding, kind, evidence: { ...finding.evidence, ...evidence }, summary };
}
