/** Which columns of a table are sensors. */

import { defaultNames } from "../formats/columns.js";
import { listNames } from "../model/text.js";
import { fold, type ReadOptions } from "./format.js";
import type { Heading } from "./heading.js";
import type { Notes } from "./notes.js";
import { holdsTimes } from "./time-column.js";

export interface Column extends Heading {
  index: number;
  /** The first rows' cells that are not blank. */
  cells: string[];
}

const COUNTER_NAME =
  /^(?:|#|n[or°]?\.?|id|idx|index|rec(?:ord)?|rows?|line|seq(?:uence)?|sample|scan|entry[_ ]id|unnamed: 0)(?:[ _]?(?:#|no\.?|num(?:ber)?))?$/i;
/** Rows on which a column of any other name must rise by exactly one to pass for a row counter. */
const COUNTER_PROOF = 20;

export const isAmong = (names: readonly string[] | undefined, { name, text }: Heading): boolean =>
  names?.some((listed) => fold(listed) === fold(name) || fold(listed) === fold(text)) ?? false;

/** Leaves out counters, times and a logger's own events, says so, and gives each of the rest a name of its own. */
export function sensorsAmong(columns: readonly Column[], options: ReadOptions, notes: Notes): Column[] {
  const wanted = new Set(options.wanted?.map(fold));
  const left = new Map<string, string[]>();
  const sensors = columns.filter((column) => {
    if (column.name === "" && column.cells.length === 0) return false;
    const reason = wanted.has(fold(column.name)) ? undefined : whyNoSensor(column, columns.length === 1);
    if (reason) left.set(reason, [...(left.get(reason) ?? []), column.name || `column ${column.index + 1}`]);
    return !reason;
  });
  for (const [reason, names] of left) notes.assume(`Left out, as ${reason}: ${listNames(names)}.`);
  const fallbacks = defaultNames(sensors.length);
  const taken = new Set<string>();
  return sensors.map((column, place) => {
    const base = column.name || fallbacks[place];
    let name = base;
    for (let copy = 2; taken.has(name); copy++) name = `${base} ${copy}`;
    if (name !== base) notes.assume(`Column ${column.index + 1} repeats the name "${base}" and is called "${name}".`);
    taken.add(name);
    return { ...column, name };
  });
}

function whyNoSensor(column: Column, isAlone: boolean): string | undefined {
  if (column.aside) return column.aside;
  if (holdsTimes(column)) return "times";
  return !isAlone && isCounter(column.name, column.cells) ? "a row counter" : undefined;
}

export function isCounter(name: string, cells: readonly string[]): boolean {
  const numbers = cells.filter((cell) => /^\d+(?:[.,]0{1,2})?$/.test(cell)).map((cell) => Number.parseInt(cell, 10));
  if (numbers.length < 2 || numbers.length < cells.length - 2) return false;
  const steps = numbers.slice(1).map((number, row) => number - numbers[row]);
  const ones = Math.max(...[1, -1].map((one) => steps.filter((step) => step === one).length));
  return COUNTER_NAME.test(name) ? ones > steps.length * 0.8 : ones === steps.length && ones >= COUNTER_PROOF;
}
