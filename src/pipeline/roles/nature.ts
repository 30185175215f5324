import type { Fields } from "../../model/reading.js";
import * as is from "../../model/state.js";
import type { Role } from "../../model/status.js";
import { Angle } from "./angle.js";
import {
  type Build,
  buildOf,
  isBattery,
  isHousekeeping,
  isInDegrees,
  soundsLikeAngle,
  soundsLikeDanger,
  soundsLikeTotal,
} from "./names.js";
import { RunningTotal } from "./running-total.js";
import { isOfTransport } from "./transport.js";

/** A battery's cell, as radios report it beside the percentage, in millivolts. */
const isCellVoltage = (field: string, value: number, siblings: Fields): boolean =>
  /(?:^|\.)voltage$/.test(field) && value > 1000 && value < 5000 && siblings.has(field.replace(/voltage$/, "battery"));

/** Works out what a channel is, from its name and then from its behaviour. */
export class Nature {
  static readonly state: is.State<Nature> = { role: is.text, total: is.part, angle: is.part, hint: is.text };

  role: Role = "measurement";
  readonly total = new RunningTotal();
  readonly angle = new Angle();
  /** What the name suggests; empty until the first reading. */
  hint: Role | "degrees" | "" = "";

  #build: Build | undefined;
  #isMet = false;

  /** It is a total whose rate has come to be taken at its updates only. */
  get isPeriodic(): boolean {
    return this.role === "total" && this.total.updates.wasPeriodic;
  }

  buildOf(field: string, unit: string | undefined): Build {
    this.#build ??= buildOf(field, unit);
    return this.#build;
  }

  /** Its first value was a word, and was no guide. */
  forget(): void {
    this.hint = "";
    this.#isMet = false;
  }

  /** Call it before each `observe`. It looks only once. */
  meet(field: string, unit: string | undefined, value: number | string, siblings: Fields): void {
    // What an earlier release took for a measurement is looked at once more.
    if (!this.#isMet && isOfTransport(field, siblings) && !isBattery(field)) this.hint = "housekeeping";
    this.#isMet = true;
    if (this.hint !== "") return;
    if (isHousekeeping(field) || (typeof value === "number" && isCellVoltage(field, value, siblings)))
      this.hint = "housekeeping";
    else if (typeof value === "string") this.hint = "measurement";
    else if (soundsLikeDanger(field) && unit === undefined) this.hint = "danger";
    else if (isBattery(field) && (unit ?? "%") === "%") this.hint = "battery";
    else if (soundsLikeAngle(field)) this.hint = "angle";
    else if (isInDegrees(unit)) this.hint = "degrees";
    else this.hint = soundsLikeTotal(field, unit) ? "total" : "measurement";
  }

  /** `declared` is the role that the user gave. */
  observe(time: number, value: number | string, declared: Role | undefined): void {
    const { hint, total, angle } = this;
    if (typeof value === "number") {
      if (declared ? declared === "total" : !total.isSettled)
        total.observe(time, value, hint === "total" || declared === "total");
      if (declared === "angle" || hint === "angle" || hint === "degrees") angle.observe(value);
      // A charge in percent comes in whole or half steps. Anything else is a voltage.
      if (hint === "battery" && !(Number.isInteger(2 * value) && value >= 0 && value <= 100)) this.hint = "measurement";
      if (hint === "danger" && value !== 0 && value !== 1) this.hint = "measurement";
    }
    this.role = declared ?? this.#judge();
  }

  #judge(): Role {
    const { hint, total, angle } = this;
    if (hint === "housekeeping" || hint === "battery" || hint === "danger") return hint;
    if (angle.fits && (hint === "angle" || angle.hasWrapped)) return "angle";
    if (!total.isTotal) return "measurement";
    if (hint === "total") return "total";
    return total.countsTime ? "clock" : total.countsReadings ? "counter" : "total";
  }
}
