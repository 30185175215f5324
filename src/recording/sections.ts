/** A logger's preamble in the manner of an INI file, which may describe each column in a section of its own. */
import type { Line } from "./format.js";

const SECTION = /^\s*\[([^[\]]{1,80})\]\s*$/;
const SETTING = /^\s*(\p{L}[\p{L}\d_ ]{0,40})=(.{0,200})$/u;
const COLUMN = /^(?:channel|column|sensor|ch) ?(\d{1,4})\b/i;

export interface Sections {
  /** The number of the last section's line. No row up to it is a header, whatever words it has. */
  lastLine: number;
  columns: { name: string; unit: string }[];
}

/** Undefined if the lines above the data have no sections with settings. */
export function readSections(above: readonly Line[]): Sections | undefined {
  const columns = new Map<number, Sections["columns"][number]>();
  let [lastLine, hasSettings] = [0, false];
  let column: Sections["columns"][number] | undefined;
  for (const { number, text } of above) {
    const [title, setting] = [SECTION.exec(text)?.[1], SETTING.exec(text)];
    if (title) {
      const index = Number(COLUMN.exec(title)?.[1] ?? Number.NaN);
      column = Number.isNaN(index) ? undefined : (columns.get(index) ?? { name: "", unit: "" });
      if (column) columns.set(index, column);
      lastLine = number;
    } else if (setting && lastLine > 0) {
      const [key, value] = [setting[1].trim(), setting[2].trim()];
      hasSettings = true;
      if (column && /^(?:identification|name|label|parameter)$/i.test(key)) column.name = value;
      if (column && /^units?$/i.test(key)) column.unit = value;
    }
  }
  return hasSettings ? { lastLine, columns: [...columns].sort(([a], [b]) => a - b).map(([, one]) => one) } : undefined;
}
