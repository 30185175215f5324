// The fridge whose long memory is kept for each released format. Never change it.
import { Random } from "../../../src/math/random.js";
import { START } from "./station.js";

export const STORED_MINUTES = 20 * 1440;
export const DIES_AT = STORED_MINUTES + 2 * 1440;

/** It cycles between 3 and 6 degrees. Two days after its memory was stored, it warms. */
export function fridgeRows() {
  const random = new Random(3);
  return Array.from({ length: DIES_AT + 600 }, (_, minute) => {
    const cycle = Math.abs((minute % 50) - 25) * 0.12;
    const air = minute < DIES_AT ? 3 + cycle : Math.min(6 + (minute - DIES_AT) / 30, 18);
    return { values: { air: Number((air + 0.05 * random.normal()).toFixed(2)) }, time: START + 60_000 * minute };
  });
}
