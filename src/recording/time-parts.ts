/** A time that is spread over columns: a date or its parts, then a time of day or its parts. */
import { parseStamp } from "../formats/stamp.js";
import { DAY, HOUR, MINUTE, SECOND } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import { mostly, type Sampled } from "./sampled.js";

/** Some columns, and how their cells in a row make text that `parseStamp` reads. */
export interface Piece {
  indexes: number[];
  spell(cell: (index: number) => string): string;
}

const NAMES = {
  date: /^(?:date|datum|fecha|data|day|yyyymmdd)$/,
  year: /^(?:year|y|yy|yyyy|yr|jahr|jaar|a[ñn]o|anno|ann[ée]e)$/,
  month: /^(?:month|mon?|mth|m[mn]?|monat|maand|m[eê]s|mese|mois)$/,
  day: /^(?:day|d[dya]?|dayofmonth|dom|tag|dag|d[ií]a|giorno|jour)$/,
  dayOfYear: /^(?:doy|dayof(?:the)?year|y(?:ear)?day|j(?:ul(?:ian)?)?(?:day|date)|julian|jd|ddd|day|dy)$/,
  hour: /^(?:hour(?:ending|beginning|ofday)?|h[hre]?|stunde|uur|h?ora|heure)$/,
  clock: /^(?:time|timeofday|hhmm(?:ss)?|h(?:ou)?r?mi?n?(?:ute)?|(?:uhr)?zeit|tijd)$/,
  minute: /^(?:minut[eo]s?|min?|m[mn]?|minuut)$/,
  second: /^(?:seconds?|sec|ss?|se[kcg]und[eo]|seconde)$/,
};
const COMPACT_DATE = /^((?:19|20)\d\d)([01]\d)([0-3]\d)$/;
/** Days from a spreadsheet's day zero to 1970. */
export const SPREADSHEET_EPOCH = 25_569;

/** `Hour (UTC)` and `Hour_RTM` as `hour`. */
const bare = (name: string): string =>
  name.toLowerCase().replace(/[([].*|[ _](?:utc|gmt|lst|local|rtm|[ecmp]st)$|^(?:utc|lst|local)[ _]|[^\p{L}\d]/gu, "");

export const isPartName = (name: string): boolean => Object.values(NAMES).some((names) => names.test(bare(name)));

const numberOf = (cell: string): number =>
  /^\d+(?:[.,]\d+)?$/.test(cell) ? Number(cell.replace(",", ".")) : Number.NaN;

const within =
  (least: number, most: number) =>
  (cell: string): boolean =>
    numberOf(cell) >= least && numberOf(cell) < most + 1;

const whole =
  (least: number, most: number) =>
  (cell: string): boolean =>
    within(least, most)(cell) && Number.isInteger(numberOf(cell));

const isoDate = (ms: number): string => (Math.abs(ms) < 2e14 ? new Date(ms).toISOString().slice(0, 10) : "?");

function spellClock(ms: number): string {
  if (ms === DAY) return "24:00:00";
  return ms >= 0 && ms < DAY ? new Date(Math.round(ms)).toISOString().slice(11, 23) : "?";
}

function find(columns: readonly Sampled[], names: RegExp, fits: (cell: string) => unknown, taken: number[]): number {
  return columns.findIndex(
    (column, index) => !taken.includes(index) && names.test(bare(column.name)) && mostly(column, fits),
  );
}

/** A date from year, month and day, from year and day of the year, or from a number. */
export function findDateParts(columns: readonly Sampled[]): Piece | undefined {
  const year = find(columns, NAMES.year, (cell) => whole(1800, 2200)(cell) || /^\d\d$/.test(cell), []);
  const yearOf = (cell: string): number =>
    numberOf(cell) + (numberOf(cell) < 70 ? 2000 : numberOf(cell) < 100 ? 1900 : 0);
  // `MM` is the minute where it follows the hour.
  const minutes = columns.flatMap(({ name }, index) =>
    NAMES.hour.test(bare(name)) && NAMES.minute.test(bare(columns[index + 1]?.name ?? "")) ? [index + 1] : [],
  );
  const monthOf = (cell: string): number => numberOf(cell) || (parseStamp(`1 ${cell} 2000`)?.date?.[1] ?? Number.NaN);
  const isMonth = (cell: string): boolean => whole(1, 12)(String(monthOf(cell)));
  const [first, other] = [minutes, []].map((taken) => find(columns, NAMES.month, isMonth, taken));
  const month = first < 0 ? other : first;
  const day = find(columns, NAMES.day, whole(1, 31), []);
  if (year >= 0 && month >= 0 && day >= 0 && (first >= 0 || month < day)) {
    return {
      indexes: [year, month, day],
      spell: (cell) => `${yearOf(cell(year))}-${monthOf(cell(month))}-${numberOf(cell(day))}`,
    };
  }
  const ordinal = find(columns, NAMES.dayOfYear, within(1, 366), []);
  // A plain `day` that stands apart from the year may follow a month whose name is not known.
  if (year >= 0 && ordinal >= 0 && (ordinal !== day || day === year + 1)) {
    const spell: Piece["spell"] = (cell) => {
      const [inYear, days] = [yearOf(cell(year)), numberOf(cell(ordinal))];
      const date = isoDate(Date.UTC(inYear, 0, Math.floor(days)));
      if (!date.startsWith(`${inYear}-`)) return "?";
      return days % 1 === 0 ? date : `${date} ${spellClock(Math.round(((days % 1) * DAY) / SECOND) * SECOND)}`;
    };
    return { indexes: [year, ordinal], spell };
  }
  const compact = find(columns, NAMES.date, (cell) => COMPACT_DATE.test(cell), []);
  if (compact >= 0) return { indexes: [compact], spell: (cell) => cell(compact).replace(COMPACT_DATE, "$1-$2-$3") };
  const serial = find(columns, NAMES.date, whole(30_000, 60_000), []);
  if (serial < 0 || !columns[serial].cells.every((cell) => !(numberOf(cell) % 1))) return undefined;
  return { indexes: [serial], spell: (cell) => isoDate((numberOf(cell(serial)) - SPREADSHEET_EPOCH) * DAY) };
}

/** The time of day that goes with a date, written out or in numbers. `named` are the columns named like a time. */
export function findClock(columns: readonly Sampled[], date: Piece, named: readonly number[]): Piece | undefined {
  const isClock = (cell: string): unknown => /\d\D\d\d(?:\D|$)/.test(cell) && parseStamp(`2000-01-01 ${cell}`);
  const written = [...named, ...columns.keys()].find((index) => {
    const plainly = named.includes(index) || mostly(columns[index], (cell) => cell.includes(":"));
    return !date.indexes.includes(index) && plainly && mostly(columns[index], isClock);
  });
  const clock: Piece | undefined =
    written === undefined ? findClockParts(columns, date) : { indexes: [written], spell: (cell) => cell(written) };
  const half = columns.findIndex((column) => mostly(column, (cell) => /^[ap]\.?m\.?$/i.test(cell)));
  if (!clock || half < 0) return clock;
  return { indexes: [...clock.indexes, half], spell: (cell) => `${clock.spell(cell)} ${cell(half)}` };
}

function findClockParts(columns: readonly Sampled[], { indexes: taken }: Piece): Piece | undefined {
  const names = columns.map(({ name }) => bare(name));
  // `H` and `HR` are also a humidity and a heart rate, so they count only beside the date.
  const isBesideDate = (index: number): boolean => taken.some((other) => Math.abs(other - index) <= 1);
  const hasRepeats = taken.every((index) => new Set(columns[index].cells).size < columns[index].cells.length);
  const candidates = [...columns.keys()].filter((index) => {
    if (taken.includes(index) || !(NAMES.hour.test(names[index]) || NAMES.clock.test(names[index]))) return false;
    return !/^h[re]?$/.test(names[index]) || (isBesideDate(index) && (hasRepeats || taken.length > 1));
  });
  for (const index of candidates) {
    const column = columns[index];
    const isPacked = /^(?:hhmm|h\w*m)/.test(names[index]) || column.cells.some((cell) => /^\d{3,}(?:\.0)?$/.test(cell));
    const piece = isPacked ? packedClock(column, index) : hourClock(columns, index, taken);
    if (piece) return piece;
  }
  const unread = candidates.map((index) => columns[index]).find(({ name }) => bare(name).length > 2);
  if (!unread || !hasRepeats || unread.cells.length === 0) return undefined;
  throw new InputError(
    `the column "${unread.name}" holds no time of day that can be read (its first rows end in "${unread.cells.at(-1)}"); ` +
      "write times like 13:30 or 1330, name the right column with --time-column, or leave it out with --exclude",
  );
}

/** 1330 or 133000, with or without leading zeros. */
function packedClock({ name, cells }: Sampled, index: number): Piece | undefined {
  const hasSeconds = /ss$/.test(bare(name)) || cells.some((cell) => /^\d{5,6}(?:\.0)?$/.test(cell));
  const spell = (cell: string): string => {
    const digits = String(numberOf(cell) * (hasSeconds ? 1 : 100)).padStart(6, "0");
    return /^(?:(?:[01]\d|2[0-3])[0-5]\d[0-5]\d|240000)$/.test(digits) ? digits.replace(/\d\d(?!$)/g, "$&:") : "?";
  };
  // A count of seconds or minutes looks the same until it passes 59.
  const numbers = cells.filter(within(0, Infinity));
  const faults = numbers.filter((cell) => spell(cell) === "?").length;
  return faults * 20 < numbers.length ? { indexes: [index], spell: (cell) => spell(cell(index)) } : undefined;
}

/** An hour, whole or decimal, with its minute and second if they follow. */
function hourClock(columns: readonly Sampled[], hour: number, taken: readonly number[]): Piece | undefined {
  const { name, cells } = columns[hour];
  if (mostly(columns[hour], (cell) => /^\d\d? ?[ap]\.?(?:m\.?)?$/i.test(cell))) {
    return { indexes: [hour], spell: (cell) => cell(hour).replace(/^\d+/, "$&:00") };
  }
  const numbers = cells.filter(within(0, Infinity));
  if (numbers.length * 2 <= cells.length || !numbers.every(within(0, 24))) return undefined;
  // Under `Time`, 0.5 may be noon, half an hour or half a second.
  if (!NAMES.hour.test(bare(name)) && (!numbers.every(whole(0, 24)) || /[([](?:m?s|sec|min)/i.test(name)))
    return undefined;
  const names = columns.map((column) => bare(column.name));
  const after = (previous: number, pattern: RegExp, fits: (cell: string) => boolean): number =>
    names.findIndex((part, index) => {
      if (taken.includes(index) || !pattern.test(part) || !mostly(columns[index], fits)) return false;
      // `min` beside `max` is a minimum, and `mm` after `hour` is rain.
      if (part === "min" && names.includes("max") && names.indexOf("min") === names.lastIndexOf("min")) return false;
      return part.length > 2 || (index === previous + 1 && (!/^(?:mm?|s)$/.test(part) || names[previous].length <= 3));
    });
  const minute = after(hour, NAMES.minute, whole(0, 59));
  const second = minute < 0 ? -1 : after(minute, NAMES.second, within(0, 60));
  const indexes = [hour, minute, second].filter((index) => index >= 0);
  const sizes = [HOUR, MINUTE, SECOND];
  return {
    indexes,
    spell(cell) {
      const ms = indexes.reduce((sum, index, place) => sum + numberOf(cell(index)) * sizes[place], 0);
      if (indexes.slice(1).some((index) => numberOf(cell(index)) >= 61)) return "?";
      return spellClock(second < 0 ? Math.round(ms / SECOND) * SECOND : ms);
    },
  };
}
