/** A row's cells as fields: one column a sensor, or one row a value. */
import { unguard } from "../formats/csv.js";
import { InputError } from "../model/errors.js";
import type { Value } from "../model/reading.js";
import { listNames } from "../model/text.js";
import { CellReader, type NumberStyle } from "./cell-reader.js";
import { type Column, isAmong, sensorsAmong } from "./columns.js";
import { type Format, LONG, type ReadOptions, type Row } from "./format.js";
import type { Notes } from "./notes.js";
import { namer } from "./series.js";
import type { Shape } from "./shape.js";
import type { Cells } from "./tables.js";

export type Body = Pick<Format, "long" | "columns"> & {
  read(cells: Cells, line: number): Omit<Row, "stamp"> | string;
};

const quoted = (columns: readonly Column[]): string => listNames(columns.map(({ name }) => `"${name}"`));

export function wideBody(
  { keys, device, spare }: Shape,
  columns: readonly Column[],
  style: NumberStyle,
  options: ReadOptions,
  notes: Notes,
): Body {
  const rest = columns.filter((column) => !keys.includes(column) && !spare.includes(column));
  const sensors = sensorsAmong(rest, options, notes)
    .filter((column) => !isAmong(options.exclude, column))
    .map((column) => ({ ...column, reader: new CellReader(column.name, column.cells, style, notes) }));
  if (sensors.length === 0) throw new InputError("no column is left to watch; check the separator and --exclude");
  if (spare.length > 0) notes.assume(`Left out, as labels: ${listNames(spare.map(({ name }) => name))}.`);
  if (keys.length > 0) {
    notes.assume(
      `The rows are told apart by ${quoted(keys)}, with which each channel's name begins; --device-column says otherwise.`,
    );
  }
  const unitsOf = (prefix: string): Map<string, string> =>
    new Map(
      sensors
        .map(({ name, unit, reader }): [string, string] => [prefix + name, unit ?? reader.unit ?? ""])
        .filter(([, unit]) => unit),
    );
  const units = unitsOf("");
  const [nameOf, deviceOf] = [namer(keys), namer(device)];
  const long = keys.length > 0;
  return {
    long,
    columns: long ? undefined : sensors.map(({ name }) => name),
    read(cells, line) {
      const who = long ? nameOf(cells) : "";
      const prefix = who && `${who}.`;
      const fields = new Map<string, Value>();
      for (const { name, index, reader } of sensors) {
        const cell = cells[index];
        if (cell !== undefined) fields.set(prefix + name, reader.read(cell, line));
      }
      const known = units.size === 0 ? undefined : prefix ? unitsOf(prefix) : units;
      return { fields, units: known, device: (long && deviceOf(cells)) || undefined };
    },
  };
}

export function longBody(
  { keys, device }: Shape,
  value: Column,
  columns: readonly Column[],
  style: NumberStyle,
  notes: Notes,
): Body {
  const unit = columns.find(({ name }) => LONG.unit.test(name));
  const others = columns.filter((column) => ![...keys, value, unit].includes(column) && column.name !== "");
  notes.assume(`Each row is one value: the channel is in ${quoted(keys)}, and its reading in "${value.name}".`);
  if (others.length > 0) {
    notes.assume(`Left out, as neither name nor value: ${listNames(others.map(({ name }) => name))}.`);
  }
  const reader = new CellReader(value.name, value.cells, style, notes, true);
  const [nameOf, deviceOf] = [namer(keys), namer(device)];
  return {
    long: true,
    read(cells, line) {
      const name = nameOf(cells);
      if (name === "") return "no name";
      const fields = new Map([[name, reader.read(cells[value.index] ?? "", line)]]);
      const unitText = unit && cells[unit.index];
      const units = unitText ? new Map([[name, unguard(unitText)]]) : undefined;
      return { fields, units, device: deviceOf(cells) || undefined };
    },
  };
}
