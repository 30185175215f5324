/** A comparison in words, for the terminal and the report alike. */
import { listNames, withUnit } from "../../model/text.js";
import { type ChannelFigures, isInBoth, isTestable } from "./channels.js";
import type { Answer } from "./compare.js";
import { countOf, figureOf } from "./numbers.js";
import { type Both, both } from "./sample.js";
import type { Figures } from "./track.js";

export const SIDES: Both<string> = ["first", "second"];
/** Correlations grow with the square of the channels, and are listed in full elsewhere. */
const MOST_INCONCLUSIVE_PAIRS = 8;

const TITLES: Record<string, string> = {
  levels: "Levels",
  spreads: "Spreads",
  rates: "Rates, by the hour",
  coupling: "Coupling",
  regions: "Regions of frames and maps",
  zones: "Zones that respond alike",
  sequels: "Alarms that follow others",
};

export interface Section {
  title: string;
  sentences: string[];
  /** They stand under `INCONCLUSIVE`. */
  doubts: string[];
}

export const INCONCLUSIVE = "Inconclusive, since drift or chance could do the same:";

export function wordsOf({ test, result, needs, differences = [], inconclusive = [], alike = [] }: Answer): Section {
  const verdict = needs
    ? [`Too little data: it needs ${needs}.`]
    : result === "no difference" && test !== "zones"
      ? ["No difference."]
      : [];
  const listed = test === "coupling" ? inconclusive.slice(0, MOST_INCONCLUSIVE_PAIRS) : inconclusive;
  const more = inconclusive.length - listed.length;
  return {
    title: TITLES[test] ?? test,
    sentences: [...verdict, ...[...differences, ...alike].map(({ sentence }) => sentence)],
    doubts: [
      ...listed.map(({ sentence }) => sentence),
      ...(more > 0 ? [`${countOf(more)} more moved less than these; --json and --report list every pair.`] : []),
    ],
  };
}

export const FIGURE_NAMES = ["count", "mean", "standard deviation", "least", "greatest"];

/** In the order of `FIGURE_NAMES`. The extremes are readings, and are given as they were read. */
export function figureTexts({ figures }: ChannelFigures): Both<string[]> {
  const shift = (figures[1].mean ?? 0) - (figures[0].mean ?? 0);
  return both(figures, ({ count, mean, deviation, min, max }: Figures) => [
    countOf(count),
    mean === undefined ? "-" : figureOf(mean, Math.max(Math.abs(shift), (deviation ?? 0) / 10)),
    deviation === undefined ? "-" : figureOf(deviation),
    ...[min, max].map((end) => (end === undefined ? "-" : String(Number(end.toPrecision(12))))),
  ]);
}

/** What must be known to check a channel's figures, and what the tests make of it. */
export function remarksOn(one: ChannelFigures): string[] {
  const { figures, role, used, wild, unit } = one;
  const inEach = (texts: Both<string>): string =>
    texts.flatMap((text, side) => (text ? `${text} in the ${SIDES[side]} period` : [])).join(", and ");
  const codes = both(figures, ({ leftOut }) =>
    listNames(
      leftOut.map(({ code, count }) => `${code} (${count === 1 ? "once" : `${countOf(count)} times`})`),
      Infinity,
    ),
  );
  const wilds = both(wild, (count) => (count > 0 ? `${countOf(count)} interval${count > 1 ? "s" : ""}` : ""));
  return [
    codes.some(Boolean) && `Left out as no reading: ${inEach(codes)}.`,
    wilds.some(Boolean) && `Wild readings are in the figures, but not in the tests or the plot: ${inEach(wilds)}.`,
    used &&
      `Taken for a total, and tested as its rate. It rose ${inEach(both(used, (rise) => `by ${withUnit(figureOf(rise), unit)}`))}.`,
    !isTestable(one) && `Not tested, since its role is taken to be ${role}.`,
    !isInBoth(one) && "Not tested, since it does not have readings in both periods.",
  ].filter((remark) => typeof remark === "string");
}
