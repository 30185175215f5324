/** A camera's frame, printed a row a line: between brackets as by the AMG88xx's sketch, or between gaps as by the MLX90640's. */
import { BARE_FRAME, USUAL_WIDTHS } from "../model/picture.js";
import { splitPrefix } from "./log-prefix.js";
import type { Decoded } from "./parsed.js";
import type { Skip } from "./skips.js";
import { FAILED_READ } from "./tokens.js";

/** A phrase for the format. */
export const CAMERA_FORMAT = "a camera's frames";

const WIDTHS = new Set(USUAL_WIDTHS.values());
const LARGEST_FRAME = Math.max(...USUAL_WIDTHS.keys());
/** Rows that have made no frame, after so many times their width, are a logger's columns. */
const PATIENCE = 1.6;
/** Brackets speak for a camera, so a line between them counts as one of this width. */
const BRACKETED_WIDTH = 64;

export class PixelRows {
  /** Whether a whole frame has been seen. */
  isCamera = false;
  #pixels: number[] = [];
  #width = 0;
  /** What came before the rows in hand. Without it they may be the end of a frame. */
  #opening: "bracket" | "gap" | undefined;
  #patience = PATIENCE;

  get isLogger(): boolean {
    return !this.isCamera && this.#patience <= 0;
  }

  /** Undefined if the line is no part of a frame. Until `isCamera`, any part may yet be a logger's row. */
  read(line: string): Decoded[] | Skip | undefined {
    const part = this.#take(line);
    if (part) this.#patience -= 1 / ((this.#opening !== "bracket" && this.#width) || BRACKETED_WIDTH);
    return part;
  }

  /** A blank line, or one of another kind. */
  gap(): undefined {
    this.isCamera ||= this.#isWhole();
    this.#open("gap");
  }

  reopened(): void {
    this.#open(undefined);
  }

  #take(line: string): Decoded[] | Skip | undefined {
    const end = line.trimEnd().at(-1);
    const text = end === "," || end === "[" || end === "]" ? splitPrefix(line.trim()).text.trim() : "";
    if (text === "]" && this.#opening === "bracket") return this.#close();
    if (text[0] === "[") this.#open("bracket");
    if (text === "[") return "heading";
    const row =
      text.endsWith(",") && (this.#opening === "bracket" || text.includes(", "))
        ? rowIn(text.replace(/^\[/, ""))
        : undefined;
    if (!row || !WIDTHS.has(row.length)) return this.gap();
    if (row.length !== (this.#width || row.length) || this.#pixels.length >= LARGEST_FRAME) this.#open(undefined);
    this.#width = row.length;
    this.#pixels.push(...row);
    // Only the gap after the first frame shows that these are no logger's rows.
    return this.isCamera && this.#opening === "gap" && this.#isWhole() ? this.#close() : "heading";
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

/** A reader for the camera that printed these lines, if they hold a whole frame and what ends it, such as an empty line. */
export function cameraIn(lines: readonly string[]): PixelRows | undefined {
  const rows = new PixelRows();
  for (const line of lines) {
    rows.read(line);
    if (rows.isLogger) return undefined;
  }
  return rows.isCamera ? rows : undefined;
}

function rowIn(text: string): number[] | undefined {
  const cells = text.split(",").slice(0, -1);
  const row = cells.map(Number.parseFloat);
  return cells.every((cell, at) => row[at] === Number(cell) || FAILED_READ.test(cell.trim())) ? row : undefined;
}
