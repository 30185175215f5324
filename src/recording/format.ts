import type { DecimalMark } from "../formats/numbers.js";
import type { DateOrder } from "../formats/stamp.js";
import { InputError } from "../model/errors.js";
import type { Speaker, Value } from "../model/reading.js";

/** What the user may say about a file that does not say it itself. */
export interface ReadOptions {
  /** The file may lack some of the channels that the configuration names. */
  isPartial?: boolean;
  /** Its rows may still be on their way, so no more is read ahead than must be. */
  isPipe?: boolean;
  exclude?: readonly string[];
  /** Values that mean no reading. */
  missing?: readonly string[];
  /** Columns that are sensors for certain, because the configuration names them. */
  wanted?: readonly string[];
  /** The zone of times that carry none. */
  timezone?: string;
  timeColumn?: string;
  /** The columns that say whose a row is, or `none`. */
  deviceColumn?: readonly string[];
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  encoding?: string;
  /** The sheet of a workbook. */
  sheet?: string;
  /** The time between rows, in a file without times. */
  intervalMs?: number;
}

export interface Line {
  /** Counted from 1. */
  number: number;
  text: string;
}

export interface Row {
  /** The time as it is written. */
  stamp: string;
  /** Whose readings they are, in a file of several devices. */
  device?: string;
  /** Who gave them, where the fields do not bear its name yet. */
  speaker?: Speaker;
  fields: Map<string, Value>;
  units?: Map<string, string>;
}

/** How the lines of one file become rows. */
export interface Format {
  /** The number of the first line of data. */
  firstLine: number;
  /** The heading of the time column, if there is one. */
  timeHeading: string | undefined;
  /** The fields, if the header names them all. */
  columns?: string[];
  /** A row holds one sensor's values, and the sensors may come one after another. */
  long: boolean;
  /** The layout is that of `sentinode export`, whose values are renamed and scaled already. */
  exported: boolean;
  /** `long`, `columns` and `parse` must wait until `survey` has had all the lines. */
  needsSurvey?: boolean;
  /** Takes each line in the file's order, before anything is asked about it. */
  see?(line: Line): void;
  /** The times rise in the order of the lines, if the rows are in any order. */
  survey?(lines: Iterable<Line>, timeOf: (stamp: string) => number): void;
  stampOf(line: Line): string;
  /** A row, the reason why the line is skipped, or undefined for a blank. */
  parse(line: Line): Row | string | undefined;
}

/** `--device-column`, as the sources' option `device` has it. */
export const deviceFields = ({ deviceColumn }: ReadOptions): string[] | undefined =>
  deviceColumn?.filter((name) => name !== "none");

export const MAX_COLUMNS = 2048;
export const tooManyColumns = (): InputError => new InputError(`there are over ${MAX_COLUMNS} columns; split the file`);

/** The most series that anything is remembered of. */
export const MAX_NAMES = 4096;

/** For comparing names as people type them. */
export const fold = (name: string): string => name.normalize("NFKC").trim().toLowerCase();

/** The headings of a file that has one value a row. */
export const LONG = {
  name: /^(?:channel|name|entity[_ ]?id|sensor(?:[_ ]?(?:id|name))?|tag(?:[_ ]?name)?|variable|parameter|metric|_?field|topic|series|device(?:[_ ]?id)?|station|node)$/i,
  value: /^(?:_?value|state|reading|val)$/i,
  unit: /^(?:units?|unit_of_measurement|uom)$/i,
};

/** Events hold numbers too, and would pass for a recording of them. */
export function refuseEvents(names: readonly string[]): void {
  if (!["detectedAt", "incident", "severity", "summary"].every((name) => names.includes(name))) return;
  throw new InputError(
    "these are Sentinode's events, and a replay needs readings; get them with `sentinode export readings`",
  );
}

export const isExportLayout = (names: readonly string[]): boolean =>
  ["time", "channel", "value"].every((name) => names.includes(name)) &&
  names.every((name) => ["time", "channel", "value", "unit"].includes(name));
