/** What a column's name and first cells say about whether it tells one series from another. */
import { isNumber, meansNoReading } from "../formats/numbers.js";
import type { Column } from "./columns.js";
import { LONG } from "./format.js";
import { mostly } from "./sampled.js";
import { holdsTimes } from "./time-column.js";

/**
 * - `tag`: the header or the user says that it does.
 * - `named`: its name says so, but it may yet be a row's own number.
 * - `numbered`: it may number sensors or hold their readings, as `sensor` does.
 * - `text`: it may be a name or a state.
 * - `doubtful`: most likely it does not.
 */
export type Clue = "tag" | "named" | "numbered" | "text" | "doubtful";

const MACHINE = "device|dev|station|stn|node|logger|gateway|client";
const PLACE_OR_PART =
  "sensor|probe|meter|site|host|location|room|model|module|inverter|channel|ch|tag|beacon|buoy|well";
const NUMBERED = "id|no|nr|num|number|name|code|index|addr|address|serial|serial number|sn|mac|eui|uid|uuid";
const ADDRESS =
  "(?:(?:mac|ip|i2c|bus|modbus|slave|rom) ?)?addr(?:ess)?|mac|ip|rom|serial(?: ?(?:no|nr|num|number))?|s ?n|eui|imei";
const ID = new RegExp(
  `^(?:id|${ADDRESS}|(?:unit|slave) ?(?:id|no)|(?:${MACHINE})(?: ?(?:${NUMBERED}))?|(?:${PLACE_OR_PART}) ?(?:${NUMBERED}))$`,
);
const LABEL = new RegExp(`^(?:${PLACE_OR_PART}|name|tags|topic|entity ?id|series|ger[aä]t|standort|capteur|sensore)$`);
/** What is measured, in a table with a column of values. */
const QUANTITY =
  /^(?:measure(?:ment)?|(?:(?:data|sensor|measurement|reading) ?)?type|quantity|kind|key|property|element|param|(?:parameter|variable|metric|measure|field) ?(?:name|id|code))$/;
const POSITION = /^(?:depth|height|level|phase|zone|floor|port|index|unit|.* id)(?: c?m)?$/;
const REMARK =
  /\b(?:quality|qual|qualifiers?|q[ac]|flags?|status|state|valid\w*|approv\w*|grade|comments?|notes?|remarks?|message|error|alarm|trend)\b/;
const STATE = /^(?:on|off|true|false|yes|no|ok|open|closed|high|low|error|fault|occupied|empty|wet|dry)$/i;
const MEASURE = /^[-+]?\d+(?:[.,]\d*[1-9]\d*(?: ?\D.{0,5})?| ?[°%].?)$/;

const wordsOf = (name: string): string =>
  name
    .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
    .toLowerCase()
    .replace("#", " no")
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();

/** Whether its values are devices or places, rather than what they measure. */
export function namesDevice({ name }: Column): boolean {
  const words = wordsOf(name);
  return ID.test(words) || (LABEL.test(words) && !/^(?:name|channel|ch|tag|topic|entity ?id|series)$/.test(words));
}

export const namesMachine = ({ name }: Column): boolean => new RegExp(`^(?:${MACHINE})`).test(wordsOf(name));

export const namesQuantity = ({ name }: Column): boolean => QUANTITY.test(wordsOf(name));

/** Undefined for a column of readings. */
export function clueOf(column: Column, hasValueColumn: boolean): Clue | undefined {
  if (column.isTag) return "tag";
  const filled = { ...column, cells: column.cells.filter((cell) => !meansNoReading(cell)) };
  if (column.aside || filled.cells.length === 0 || holdsTimes(filled)) return undefined;
  const words = wordsOf(column.name);
  if (mostly(filled, (cell) => MEASURE.test(cell))) return POSITION.test(words) ? "doubtful" : undefined;
  if (REMARK.test(words) || mostly(filled, (cell) => STATE.test(cell))) return undefined;
  if (ID.test(words) || (hasValueColumn && QUANTITY.test(words))) return "named";
  const isText = !mostly(filled, isNumber);
  if (LABEL.test(words)) return isText ? "named" : "numbered";
  if (isText) return LONG.unit.test(column.name) ? "doubtful" : "text";
  return POSITION.test(words) ? "doubtful" : undefined;
}
