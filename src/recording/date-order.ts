import { clockTime, type DateOrder, parseStamp, type Stamp } from "../formats/stamp.js";
import { DAY, HOUR } from "../model/duration.js";
import { InputError } from "../model/errors.js";

/** Finds out whether 03/04 is in March or in April: from a 13th, or from a night that the rows run through. */
export class DateOrderFinder {
  #orders: readonly DateOrder[] | undefined;
  #previous: Stamp | undefined;
  #example = "";

  /** Returns true when no more rows are needed. */
  see(text: string, line: number): boolean {
    const stamp = parseStamp(text);
    if (!stamp?.date) return false;
    this.#example ||= `line ${line}: the date in "${text}"`;
    const possible = (this.#orders ?? stamp.orders).filter((order) => !Number.isNaN(clockTime(stamp, order)));
    if (possible.length === 0) return false;
    const previous = this.#previous;
    const step = (order: DateOrder): number => Math.abs(clockTime(stamp, order) - clockTime(previous ?? stamp, order));
    const overnight = possible.filter((order) => step(order) <= DAY - HOUR);
    this.#orders = overnight.length > 0 ? overnight : possible;
    this.#previous = stamp;
    return this.#orders.length === 1;
  }

  /** Where nothing tells, a two-digit year is taken to come last. */
  verdict(): DateOrder {
    const orders = this.#orders ?? [];
    if (orders.includes("dmy") && orders.includes("mdy")) {
      throw new InputError(
        `${this.#example} may be day-first or month-first, and no other row settles it; ` +
          "give --date-order dmy or --date-order mdy",
      );
    }
    return orders[0] ?? "ymd";
  }
}
