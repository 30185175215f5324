/** A workbook keeps a time as a number of days. Only the cell's style says that it is one. */
import { DAY, SECOND } from "../../model/duration.js";
import { SPREADSHEET_EPOCH } from "../time-parts.js";

export type DateStyle = "date" | "clock" | "both";

/** Days from day zero to 1970, in a workbook that counts from 1904. */
const EPOCH_1904 = 24_107;
const LAST_DAY = 2_900_000;
/** A column of times that was filled by adding up steps drifts by some milliseconds. */
const DRIFT_MS = 5;
/** The formats that a workbook names by number alone (ECMA-376 part 1, 18.8.30). */
const BUILT_IN: [from: number, to: number, style: DateStyle][] = [
  [14, 17, "date"],
  [18, 21, "clock"],
  [22, 22, "both"],
  [32, 33, "clock"],
  [27, 36, "date"],
  [45, 47, "clock"],
  [50, 58, "date"],
];

export function dateStyleOf(id: number, code: string | undefined): DateStyle | undefined {
  if (code === undefined) return BUILT_IN.find(([from, to]) => id >= from && id <= to)?.[2];
  const letters = code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, "");
  const [date, clock] = [/[yd]/i.test(letters), /[hs]/i.test(letters)];
  if (clock) return date ? "both" : "clock";
  return date ? "date" : undefined;
}

/** As ISO 8601 without a zone. A style may hide a part of the time; the part is kept. */
export function spellDays(days: number, style: DateStyle, from1904: boolean): string | undefined {
  if (!(days >= 0 && days < LAST_DAY)) return undefined;
  const exact = Math.round((days - (from1904 ? EPOCH_1904 : SPREADSHEET_EPOCH)) * DAY);
  const second = Math.round(exact / SECOND) * SECOND;
  const iso = new Date(Math.abs(exact - second) <= DRIFT_MS ? second : exact).toISOString();
  const [date, clock] = [iso.slice(0, 10), iso.slice(11, 23).replace(".000", "")];
  if (style === "clock" && days === 1) return "24:00:00";
  if (days < (style === "clock" ? 366 : 1)) return clock;
  return style === "date" && clock === "00:00:00" ? date : `${date} ${clock}`;
}
