/** The names of fields that say who is speaking. */
import type { Value } from "../model/reading.js";

const THING = "(?:dev(?:ice)?|sensor|node|probe|station|unit|slave|tag|meter|client|board|entity|source|sender|tx)";
const IDENTITY = new RegExp(
  `^(?:(?:${THING}[ _-]?)?(?:id|addr(?:ess)?|mac|rom|serial(?:[ _-]?(?:no|number))?|sn|eui|uuid|imei)|` +
    `${THING}[ _-]?(?:n[or]\\.?|num(?:ber)?|#|index|name)|mac[ _-]?addr(?:ess)?|ieee(?:[ _]?addr(?:ess)?)?|node|device|` +
    `(?:\\w+\\.)?(?:dev(?:ice)?|node|sensor|station|meter)\\.(?:id|mac|serial|eui)|` +
    "tags\\..+|[^\\d]+\\.(?:device_?id|dev_?eui))$",
  "i",
);
const LABEL = /^(?:model|name|sensor|probe|station|location|room|zone|host|channel)$/i;
const INDEX = /^(?:sensor|probe|channel|chan|ch|index|idx|zone|slave|station)$/i;
const MAX_NAME_LENGTH = 100;

/** Any whole number or word in such a field is a device's. */
export const isIdentityKey = (key: string): boolean => IDENTITY.test(key);

/** A word in such a field is a device's. A number there is often a measurement. */
export const isLabelKey = (key: string): boolean => LABEL.test(key);

/** A small number in such a field may count through the sensors. */
export const isIndexKey = (key: string): boolean => INDEX.test(key);

/** A dot would pass for the end of the name. */
export const speakerName = (parts: readonly Value[]): string =>
  parts
    .join("-")
    .replace(/[.\s]+/g, "-")
    .slice(-MAX_NAME_LENGTH);
