/** A camera's frame, printed a row a line: between brackets as by the AMG88xx's sketch, or between gaps as by the MLX90640's. */
import { BARE_FRAME, USUAL_WIDTHS } from "../model/picture.js";
import { splitPrefix } from "./log-prefix.js";
import type { Decoded } from "./parsed.js";
import type { Skip } from "./skips.js";
import { FAILED_READ } from "./tokens.js";

const MOST = 768;
/** Rows that have made no frame, after so many times their width, are a logger's columns. */
const PATIENCE = 1.6;

export class PixelRows {
  /** Whether a whole frame has been seen. */
  isCamera = false;
  #pixels: number[] = [];
  #width = 0;
  /** What came before the rows in hand. Without it they may be the end of a frame. */
  #opening: "bracket" | "gap" | undefined;
  #patience = PATIENCE;

  /** Undefined if the line is no part of a frame. */
  read(line: string): Decoded[] | Skip | undefined {
    const end = line.trimEnd().at(-1);
    const mayBePart = this.#patience > 0 && (end === "," || end === "[" || end === "]");
    const text = mayBePart ? splitPrefix(line.trim()).text.trim() : "";
    if (text === "]" && this.#opening === "bracket") return this.#close();
    if (text[0] === "[") this.#open("bracket");
    if (text === "[") return "heading";
    const row =
      text.endsWith(",") && (this.#opening === "bracket" || text.includes(", "))
        ? rowIn(text.replace(/^\[/, ""))
        : undefined;
    if (!row || ![...USUAL_WIDTHS.values()].includes(row.length)) return this.gap();
    if (!this.isCamera) this.#patience -= this.#opening === "bracket" ? 0 : 1 / row.length;
    if (row.length !== (this.#width || row.length) || this.#pixels.length >= MOST) this.#open(undefined);
    this.#width = row.length;
    this.#pixels.push(...row);
    // Only the gap after the first frame shows that these are no logger's rows.
    return this.isCamera && this.#opening === "gap" && this.#isWhole() ? this.#close() : "heading";
  }

  /** A blank line, or one of another kind. */
  gap(): undefined {
    this.isCamera ||= this.#isWhole();
    this.#open("gap");
  }

  reopened(): void {
    this.#open(undefined);
  }

  #isWhole(): boolean {
    return USUAL_WIDTHS.get(this.#pixels.length) === this.#width;
  }

  #open(opening: "bracket" | "gap" | undefined): void {
    [this.#opening, this.#pixels, this.#width] = [opening, [], 0];
  }

  #close(): Decoded[] | Skip {
    const pixels = this.#isWhole() ? Float64Array.from(this.#pixels) : undefined;
    this.isCamera ||= pixels !== undefined;
    this.#open(undefined);
    return pixels ? [{ fields: new Map([[BARE_FRAME, pixels]]) }] : "cut line";
  }
}

function rowIn(text: string): number[] | undefined {
  const cells = text.split(",").slice(0, -1);
  const row = cells.map(Number.parseFloat);
  return cells.every((cell, at) => row[at] === Number(cell) || FAILED_READ.test(cell.trim())) ? row : undefined;
}
