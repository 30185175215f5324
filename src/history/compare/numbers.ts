/** Figures with enough digits to be held against a spreadsheet's. */
import { formatNumber, withUnit } from "../../model/text.js";
import type { Both } from "./sample.js";

/** Four significant digits at least, and enough to show a difference of `step`. */
export const figureOf = (value: number, step: number = value): string =>
  value === 0 ? "0" : formatNumber(value, Math.min(Math.abs(step) || Infinity, Math.abs(value) / 100));

/** `from 12.38 to 9.503 mg/L` */
export const moveOf = ([before, after]: Both<number>, unit?: string): string =>
  withUnit(`from ${figureOf(before, after - before)} to ${figureOf(after, after - before)}`, unit);

export const countOf = (count: number): string => count.toLocaleString("en");

export const correlationText = (value: number): string => value.toFixed(2).replace("-0.00", "0.00");
