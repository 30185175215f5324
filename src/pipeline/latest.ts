import type { Value } from "../model/reading.js";
import * as is from "../model/state.js";
import { isNumeral } from "../model/words.js";

/** A channel's newest valid reading, to show to a person. It is saved, since a contact may not speak again for days. */
export class Latest {
  static readonly state: is.State<Latest> = { time: is.number, number: is.number, text: is.text };

  time = Number.NaN;
  number = Number.NaN;
  /** A text, or the word that a device used for 0 or 1. */
  text = "";

  take(time: number, value: number | string, raw: Value): void {
    this.time = time;
    this.number = typeof value === "number" ? value : Number.NaN;
    if (typeof value === "string") this.text = value;
    else if (typeof raw === "number" || (value !== 0 && value !== 1)) this.text = "";
    else this.text = isNumeral(String(raw).trim()) ? "" : String(raw).trim();
  }
}
