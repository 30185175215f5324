/** Frames, and the pictures of events, as numbers of single precision. */
import type { Picture, TimedFrame } from "../model/picture.js";
import type { Database } from "./database.js";

/** What waits while the disk fails. */
const MOST_WAITING = 64;

export interface FrameRow {
  time: number;
  layout: string;
  data: Buffer;
}

const pack = (pixels: ArrayLike<number>): Buffer => Buffer.from(Float32Array.from(pixels).buffer);
const unpack = (data: Buffer): number[] =>
  Array.from(new Float32Array(Uint8Array.from(data).buffer), (pixel) => Number(pixel.toPrecision(7)));

export const frameIn = ({ time, layout, data }: FrameRow): TimedFrame => ({
  time,
  layout: JSON.parse(layout),
  pixels: unpack(data),
});

export function pictureIn({ layout, data }: Omit<FrameRow, "time">): Picture {
  const both = unpack(data);
  return { layout: JSON.parse(layout), before: both.slice(0, both.length / 2), after: both.slice(both.length / 2) };
}

export class FrameShelf {
  #rows: [sql: string, ...values: (string | number | Buffer)[]][] = [];

  get isDirty(): boolean {
    return this.#rows.some(([sql]) => sql.includes("pictures"));
  }

  putFrame(channel: string, { time, layout, pixels }: TimedFrame): void {
    this.#rows = this.#rows.slice(1 - MOST_WAITING);
    this.#rows.push([
      "INSERT INTO frames VALUES (NULL, ?, ?, ?, ?, ?)",
      channel,
      Math.round(time),
      JSON.stringify(layout),
      pack(pixels),
    ]);
  }

  putPicture(seq: number, { layout, before, after }: Picture): void {
    this.#rows = this.#rows.slice(1 - MOST_WAITING);
    this.#rows.push([
      "REPLACE INTO pictures VALUES (?, ?, ?, ?)",
      seq,
      JSON.stringify(layout),
      pack([...before, ...after]),
    ]);
  }

  write(db: Database, ran: number): void {
    for (const [sql, ...values] of this.#rows) db.run(sql, ...values, ran);
  }

  written(): void {
    this.#rows = [];
  }
}
