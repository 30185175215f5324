/** JSON lines: one object a moment, or one a value. */

import { jsonFields } from "../formats/json.js";
import { InputError } from "../model/errors.js";
import type { Value } from "../model/reading.js";
import { listNames } from "../model/text.js";
import { isCounter } from "./columns.js";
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
import type { Notes } from "./notes.js";
import { findTimeColumns, holdsTimes } from "./time-column.js";

/** An array with one object a line is read too. */
function fieldsOf(line: string): Map<string, Value> | undefined {
  const text = line.trim().replace(/^\[(?=\{)|(?<=\})[,\]]$/g, "");
  return text.startsWith("{") ? jsonFields(text) : undefined;
}

export const isJson = (head: readonly Line[]): boolean =>
  /^\s*(?:\[\s*(?:\{|$)|\{)/.test(head[0].text) || head.filter(({ text }) => text[0] === "{").length * 2 > head.length;

export function jsonFormat(head: readonly Line[], options: ReadOptions, notes: Notes): Format {
  const objects = head.map(({ text }) => fieldsOf(text)).filter((fields) => fields !== undefined);
  if (objects.length === 0) {
    throw new InputError("the JSON is not one object a line; convert it with: jq -c '.[]' FILE | sentinode replay -");
  }
  const excluded = new Set(options.exclude?.map(fold));
  const keys = [...new Set(objects.flatMap((fields) => [...fields.keys()]))];
  refuseEvents(keys);
  const columns = keys
    .filter((name) => !excluded.has(fold(name)))
    .map((name) => ({ name, cells: objects.map((fields) => String(fields.get(name) ?? "")).filter(Boolean) }));
  const time = findTimeColumns(columns, options.timeColumn);
  const timeKeys = time?.indexes.map((index) => columns[index].name) ?? [];
  const [label, value, unit] = [LONG.name, LONG.value, LONG.unit].map((pattern) =>
    keys.find((key) => pattern.test(key)),
  );
  const long = time !== undefined && label !== undefined && value !== undefined;
  const wanted = new Set(options.wanted?.map(fold));
  const leftOut = columns
    .filter(({ name }) => !long && !timeKeys.includes(name) && !wanted.has(fold(name)))
    .filter(
      (column) => holdsTimes(column) || (columns.length > timeKeys.length + 1 && isCounter(column.name, column.cells)),
    )
    .map(({ name }) => name);
  if (leftOut.length > 0) notes.assume(`Left out, as times or row counters: ${listNames(leftOut)}.`);
  if (long) notes.assume(`Each row is one value: the channel is in "${label}", and its reading in "${value}".`);
  const stampIn = (fields: Map<string, Value> | undefined): string =>
    time?.join(timeKeys.map((key) => String(fields?.get(key) ?? "").trim())) ?? "";
  return {
    firstLine: 1,
    timeHeading: time && timeKeys.join(" "),
    long,
    exported: isExportLayout(keys),
    stampOf: ({ text }) => stampIn(fieldsOf(text)),
    parse({ text }): Row | string | undefined {
      const fields = fieldsOf(text);
      if (!fields) return /^\s*[[\]]\s*$/.test(text) ? undefined : "not a JSON object";
      const stamp = stampIn(fields);
      if (!long) {
        for (const key of [...timeKeys, ...leftOut]) fields.delete(key);
        return { stamp, fields };
      }
      const [name, unitText] = [String(fields.get(label) ?? ""), unit && fields.get(unit)];
      if (name === "") return "no name";
      const units = unitText ? new Map([[name, String(unitText)]]) : undefined;
      return { stamp, fields: new Map([[name, fields.get(value) ?? null]]), units };
    },
  };
}
