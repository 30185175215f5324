/** Whether a table has a column for each sensor or a row for each value, and whose its rows are. */
import { isNumber } from "../formats/numbers.js";
import { InputError } from "../model/errors.js";
import { type Column, isAmong, isCounter } from "./columns.js";
import { deviceFields, fold, LONG, type ReadOptions } from "./format.js";
import { clueOf, namesDevice, namesMachine, namesQuantity } from "./identity.js";
import { mostly } from "./sampled.js";
import { type Candidate, FEW, survey, type Tally, type TimedCells } from "./series.js";

export interface Shape {
  /** The column of values, in long form. */
  value?: Column;
  /** The columns that make a channel's name in long form, and its beginning otherwise. */
  keys: Column[];
  /** The columns that name the device, if there are several. */
  device: Column[];
  /** Columns that only describe the device. */
  spare: Column[];
}

export interface Sample {
  /** The columns that hold no time and are not excluded. */
  columns: readonly Column[];
  hasTime: boolean;
  /** Many of the first rows share their time. */
  sharesTimes: boolean;
}

interface Suspects {
  value: Column | undefined;
  /** The columns that name a channel, if the table may be in long form. */
  labels: Column[];
  leaders: Candidate[];
  others: Candidate[];
}

function suspectsIn({ columns, hasTime, sharesTimes }: Sample, options: ReadOptions): Suspects {
  const given = deviceFields(options);
  const unknown = given?.find((name) => !columns.some((column) => isAmong([name], column)));
  if (unknown) {
    throw new InputError(`--device-column ${unknown}: the columns are ${columns.map(({ name }) => name).join(", ")}`);
  }
  const value = columns.find(({ name }) => name === "_value") ?? columns.find(({ name }) => LONG.value.test(name));
  const labels = hasTime && value ? columns.filter(({ name, cells }) => LONG.name.test(name) && cells.length > 0) : [];
  const wanted = new Set(options.wanted?.map(fold));
  const candidates = columns.flatMap((column): Candidate[] => {
    if (isAmong(given, column)) return [{ column, clue: "tag" }];
    const clue = column === value || columns.length === 1 ? undefined : clueOf(column, value !== undefined);
    if (labels.includes(column)) return [{ column, clue: clue ?? "named" }];
    if (!clue || clue === "tag") return clue ? [{ column, clue }] : [];
    if (given || (clue !== "named" && wanted.has(fold(column.name)))) return [];
    // A column that changes freely while time goes on is a reading, and no reason to hold the whole file.
    const runs = column.cells.filter((cell, row) => cell !== column.cells[row - 1]).length;
    const isSteady = runs === new Set(column.cells).size && runs * 2 <= column.cells.length + 1;
    const isSuspect = labels.length > 0 || clue === "named" || clue === "numbered" || sharesTimes || isSteady;
    return isSuspect ? [{ column, clue }] : [];
  });
  const sure = candidates.filter(({ column: { name, cells }, clue }) => {
    const distinct = new Set(cells).size;
    const isId = clue === "named" || clue === "tag" || (clue === "numbered" && (distinct <= FEW || sharesTimes));
    return isId && distinct <= Math.max(1, cells.length * 0.75) && !isCounter(name, cells);
  });
  const first = [(column: Column) => LONG.name.test(column.name), ({ name }: Column) => /id$/i.test(name), namesDevice]
    .map((test) => sure.find(({ column }) => test(column)))
    .find(Boolean);
  const leaders = candidates.filter((one) => (labels.length > 0 ? labels.includes(one.column) : one === first));
  return { value, labels, leaders, others: candidates.filter((one) => !leaders.includes(one)) };
}

/** The first rows may show one series of many. */
export function needsAllRows(sample: Sample, options: ReadOptions): boolean {
  const { leaders, others } = suspectsIn(sample, options);
  return leaders.length + others.length > 0;
}

export function findShape(sample: Sample, rows: Iterable<TimedCells>, options: ReadOptions): Shape {
  const { value, labels, leaders, others } = suspectsIn(sample, options);
  const tallies = survey(rows, leaders, others);
  const columnsOf = (test: (tally: Tally) => boolean): Column[] =>
    sample.columns.filter((column) => tallies.some((tally) => tally.column === column && test(tally)));
  const varying = columnsOf(({ varies }) => varies);
  if (!value || labels.length === 0 || !isLongForm(sample, value, labels, varying)) {
    // Numbers are those of devices if each goes with one name.
    const hasNames = tallies.some((tally) => tally.clue === "named" && tally.varies && tally.isSteady);
    const keys = columnsOf(
      (tally) => tally.tellsApart(false) || (hasNames && tally === tallies[0] && tally.clue === "numbered"),
    );
    const [quantities, device] = [keys.filter(namesQuantity), keys.filter((column) => !namesQuantity(column))];
    const spare = columnsOf(({ column, clue }) => column.isTag || (keys.length > 0 && clue === "named"));
    return { keys: [...device, ...quantities], device, spare: spare.filter((column) => !keys.includes(column)) };
  }
  const tags = columnsOf((tally) => !labels.includes(tally.column) && tally.tellsApart(true));
  const isLast = (column: Column): boolean =>
    LONG.unit.test(column.name) || (namesQuantity(column) && column.name !== "_measurement");
  const keys = [...tags.filter((column) => !isLast(column)), ...labels, ...tags.filter(isLast)];
  // Alone, `sensor` may as well name the quantities of one device.
  const isWho = (column: Column): boolean =>
    isAmong(options.deviceColumn, column) ||
    (labels.includes(column) || !tags.includes(column)
      ? namesDevice(column) && (keys.length > 1 || !keys.includes(column) || namesMachine(column))
      : !isLast(column) && !["result", "_measurement"].includes(column.name));
  const steady = columnsOf((tally) => tally.isSteady && tally.clue !== "doubtful");
  const device = varying.filter((column) => isWho(column) && (keys.includes(column) || steady.includes(column)));
  const inName = device.filter((column) => keys.includes(column));
  return { value, keys, device: inName.length > 0 ? inName : device, spare: [] };
}

function isLongForm({ columns, sharesTimes }: Sample, value: Column, labels: Column[], varying: Column[]): boolean {
  if (value.name === "_value" || /entity/i.test(labels[0].name)) return true;
  const numbers = columns.filter((column) => column !== value && column.cells.some(isNumber));
  const readings = numbers.filter((column) => !labels.includes(column) && clueOf(column, true) === undefined);
  // A device's `state` beside its readings is one more of them.
  if (labels.every(namesDevice) && readings.length > 0 && !mostly(value, isNumber)) return false;
  if (columns.length <= 3 || numbers.length === 0) return true;
  const telling = labels.filter((column) => varying.includes(column));
  return telling.length > 0 && (sharesTimes || readings.length === 0 || !telling.every(namesDevice));
}
