// What the station does after its state was stored: something for every watch to find. Never change it.
import { Random } from "../../../src/math/random.js";
import { rows, START, STORED_ROWS } from "./station.js";

const LATER_ROWS = 1200;

/** Each row with its time. The faults begin at once, so a watch that had lost its past would take them for normal. */
export function* laterRows() {
  const random = new Random(2);
  const station = rows();
  for (let row = 0; row < STORED_ROWS + LATER_ROWS; row++) {
    const usual = station.next().value;
    const age = row - STORED_ROWS;
    if (age < 0) continue;
    const shared = 3 * random.normal();
    const values = {
      ...usual,
      door: true,
      cheap: usual.cheap + 200,
      good: usual.good + 7,
      a: usual.a + age / 100,
      b: usual.b + age / 50 + 8 + shared,
      c: usual.c + (age === 3 ? 15 : age > 10 ? shared : 0),
      pulses: usual.pulses + 6,
      mode: age === 5 ? "fault" : usual.mode,
    };
    yield { values, time: START + 1000 * (row + 1) };
  }
}
