/** All that a program printed in one run. */
import type { Value } from "../model/reading.js";
import { defaultNames } from "./columns.js";
import { parseLine } from "./line.js";

export function parseOutput(
  output: string,
  columnNames?: readonly string[],
): { fields: Map<string, Value>; units: Map<string, string> } {
  const fields = new Map<string, Value>();
  const units = new Map<string, string>();
  const whole = parseLine(output.replace(/[\r\n]+/g, " "));
  let header: string[] | undefined;
  for (const line of whole.format === "json" ? [whole] : output.split(/[\r\n]+/).map(parseLine)) {
    if (line.format === "words") header = line.names;
    if (line.format === "columns") {
      const width = line.values.length;
      const names = [columnNames, header].find((given) => given?.length === width) ?? defaultNames(width);
      for (const [index, value] of line.values.entries()) fields.set(names[index], value);
    } else if ("fields" in line) {
      for (const [name, value] of line.fields) fields.set(name, value);
      for (const [name, unit] of line.units ?? []) units.set(name, unit);
    }
  }
  return { fields, units };
}
