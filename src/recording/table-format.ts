/** CSV and its relatives: one column a sensor, or one row a value. */

import { filledWidth, findSeparator, isBlank, splitCells, unguard } from "../formats/csv.js";
import { commonMark, isNumber } from "../formats/numbers.js";
import { InputError } from "../model/errors.js";
import type { Value } from "../model/reading.js";
import { listNames } from "../model/text.js";
import { CellReader, type NumberStyle } from "./cell-reader.js";
import { type Column, isAmong, sensorsAmong } from "./columns.js";
import {
  type Format,
  fold,
  isExportLayout,
  type Line,
  LONG,
  type ReadOptions,
  type Row,
  refuseEvents,
} from "./format.js";
import { findHeader } from "./header.js";
import type { Notes } from "./notes.js";
import { mostly } from "./sampled.js";
import { findTimeColumns } from "./time-column.js";

type Body = Pick<Format, "long" | "columns"> & {
  read(cells: string[], line: number): Omit<Row, "stamp"> | string;
};

export function tableFormat(head: readonly Line[], options: ReadOptions, notes: Notes): Format {
  const separator = findSeparator(head);
  const split = head.map(({ number, text }) => ({ number, cells: splitCells(text, separator) }));
  const lines = split.filter(({ cells }) => filledWidth(cells) > 0 && !/^sep=/i.test(cells[0]));
  refuseEvents(lines[0]?.cells ?? []);
  const { dataStart, namesRow, headings } = findHeader(lines.map(({ cells }) => cells));
  if (dataStart >= lines.length) throw new InputError("the file has no rows of data");
  const data = lines.slice(dataStart).map(({ cells }) => cells);
  if (namesRow < 0) notes.assume("No row names the columns, so they are numbered.");
  lines.slice(0, namesRow < 0 ? dataStart : namesRow).forEach(({ number }) => {
    notes.at(number, "Passed over, above the table");
  });

  const all = headings.map((heading, index): Column => {
    return { ...heading, index, cells: data.map((cells) => cells[index]).filter((cell) => !isBlank(cell)) };
  });
  const offered = all.filter((column) => !isAmong(options.exclude, column));
  const time = findTimeColumns(offered, options.timeColumn);
  const timeColumns = time?.indexes.map((index) => offered[index]) ?? [];
  if (timeColumns.length > 1) {
    const example = time?.join(timeColumns.map(({ index }) => data[0][index] ?? "")).replace(":00.000", "");
    const names = listNames(
      timeColumns.map(({ name, index }) => `"${name || `column ${index + 1}`}"`),
      8,
    );
    if (timeColumns.some((column) => mostly(column, isNumber))) {
      notes.assume(`The time is put together from ${names}: ${example} in the first row.`);
    }
  }
  const rest = offered.filter((column) => !timeColumns.includes(column));
  const stampIn = (cells: string[]): string => time?.join(timeColumns.map(({ index }) => cells[index] ?? "")) ?? "";

  const proven = commonMark(rest.slice(0, 32).flatMap(({ cells }) => cells));
  const hasCommas = separator === ";" && rest.some(({ cells }) => cells.some((cell) => /\d,\d/.test(cell)));
  const style = { given: options.decimal, usual: proven ?? (hasCommas ? "comma" : undefined) };
  if (!style.given && style.usual === "comma") notes.assume("The comma is read as the decimal mark.");
  const label = rest.find(({ name, cells }) => LONG.name.test(name) && cells.length > 0);
  const value = rest.find(({ name }) => LONG.value.test(name));
  const interleaved = label && new Set(label.cells).size > 1 && new Set(data.map(stampIn)).size < data.length * 0.75;
  const body =
    time &&
    label &&
    value &&
    (interleaved ||
      rest.length <= 3 ||
      !rest.some((column) => column !== value && column.cells.some(isNumber)) ||
      /entity/i.test(label.name))
      ? longBody(label, value, rest, style, notes)
      : wideBody(time && interleaved ? label : undefined, rest, style, options, notes);
  for (const name of body.long ? [] : (options.exclude ?? [])) {
    const known = all.some((column) => isAmong([name], column)) || body.columns?.map(fold).includes(fold(name));
    if (!known) notes.assume(`--exclude names "${name}", which is not a column of this file.`);
  }

  // Some writers leave off a row's trailing blanks. In a file that does not, a short row was cut.
  const isShort = (cells: string[]): boolean => cells.length < headings.length;
  const ragged = data.slice(0, -1).filter(isShort).length > Math.max(1, data.length / 20) || data.every(isShort);
  return {
    firstLine: lines[dataStart].number,
    timeHeading:
      time &&
      timeColumns
        .map(({ text, unit, index }) =>
          unit && !text.includes(unit) ? `${text} (${unit})` : text || `column ${index + 1}`,
        )
        .join(" "),
    long: body.long,
    columns: body.columns,
    exported: isExportLayout(headings.map(({ name }) => name)),
    stampOf: ({ text }) => stampIn(splitCells(text, separator)),
    parse({ text, number }): Row | string | undefined {
      const cells = splitCells(text, separator);
      const width = filledWidth(cells);
      if (width === 0) return undefined;
      if (width > headings.length) return "more cells than there are columns";
      if (isShort(cells) && !ragged) return "fewer cells than there are columns";
      if (/^(?:grand )?(?:totals?|sum|average|mean)\b/i.test(cells[0]) && !body.long) return "a row of totals";
      const row = body.read(cells, number);
      return typeof row === "string" ? row : { stamp: stampIn(cells), fields: row.fields, units: row.units };
    },
  };
}

/** With a `label`, each row belongs to the device that it names. */
function wideBody(
  label: Column | undefined,
  columns: Column[],
  style: NumberStyle,
  options: ReadOptions,
  notes: Notes,
): Body {
  const candidates = sensorsAmong(
    columns.filter((column) => column !== label),
    options,
    notes,
  );
  const sensors = candidates
    .filter((column) => !isAmong(options.exclude, column))
    .map((column) => ({ ...column, reader: new CellReader(column.name, column.cells, style, notes) }));
  if (sensors.length === 0) throw new InputError("no column is left to watch; check the separator and --exclude");
  if (label) notes.assume(`The rows are told apart by "${label.name}", which begins each channel's name.`);
  const unitsOf = (prefix: string): Map<string, string> =>
    new Map(
      sensors
        .map(({ name, unit, reader }): [string, string] => [prefix + name, unit ?? reader.unit ?? ""])
        .filter(([, unit]) => unit),
    );
  const units = unitsOf("");
  return {
    long: label !== undefined,
    columns: label ? undefined : sensors.map(({ name }) => name),
    read(cells, line) {
      const prefix = label ? `${cells[label.index]}.` : "";
      const fields = new Map<string, Value>();
      for (const { name, index, reader } of sensors) fields.set(prefix + name, reader.read(cells[index] ?? "", line));
      return { fields, units: units.size === 0 ? undefined : label ? unitsOf(prefix) : units };
    },
  };
}

function longBody(label: Column, value: Column, columns: Column[], style: NumberStyle, notes: Notes): Body {
  const unit = columns.find(({ name }) => LONG.unit.test(name));
  const labels = columns.filter(({ name, cells }) => name === label.name || (LONG.name.test(name) && cells.length > 0));
  const others = columns.filter((column) => ![...labels, value, unit].includes(column) && column.name !== "");
  const named = listNames(labels.map(({ name }) => `"${name}"`));
  notes.assume(`Each row is one value: the channel is in ${named}, and its reading in "${value.name}".`);
  if (others.length > 0)
    notes.assume(`Left out, as neither name nor value: ${listNames(others.map(({ name }) => name))}.`);
  const reader = new CellReader(value.name, value.cells, style, notes, true);
  return {
    long: true,
    read(cells, line) {
      const name = labels
        .map(({ index }) => unguard(cells[index] ?? "").normalize("NFC"))
        .filter(Boolean)
        .join(".");
      if (name === "") return "no name";
      const fields = new Map([[name, reader.read(cells[value.index] ?? "", line)]]);
      return { fields, units: unit && cells[unit.index] ? new Map([[name, unguard(cells[unit.index])]]) : undefined };
    },
  };
}
