/** Frames, and the pictures of events, as numbers of single precision. */
import type { Picture, TimedFrame } from "../model/picture.js";
import type { Database } from "./database.js";

/** The most frames, and the most pictures, that wait for the disk. */
const MOST_WAITING = 64;

export interface PictureRow {
  layout: string;
  data: Buffer;
}

export interface FrameRow extends PictureRow {
  time: number;
}

const pack = (pixels: ArrayLike<number>): Buffer => Buffer.from(Float32Array.from(pixels).buffer);
const unpack = (data: Buffer): number[] =>
  Array.from(new Float32Array(Uint8Array.from(data).buffer), (pixel) => Number(pixel.toPrecision(7)));

export const frameIn = ({ time, layout, data }: FrameRow): TimedFrame => ({
  time,
  layout: JSON.parse(layout),
  pixels: unpack(data),
});

export function pictureIn({ layout, data }: PictureRow): Picture {
  const both = unpack(data);
  return { layout: JSON.parse(layout), before: both.slice(0, both.length / 2), after: both.slice(both.length / 2) };
}

function hold<Row>(rows: Row[], row: Row): void {
  if (rows.push(row) > MOST_WAITING) rows.shift();
}

/** The frames and pictures that have yet to reach the disk. */
export class FrameShelf {
  #frames: (FrameRow & { channel: string })[] = [];
  #pictures: (PictureRow & { seq: number })[] = [];

  /** A picture goes with an event, and is written as soon. Frames wait, as readings do. */
  get isDirty(): boolean {
    return this.#pictures.length > 0;
  }

  putFrame(channel: string, { time, layout, pixels }: TimedFrame): void {
    hold(this.#frames, { channel, time: Math.round(time), layout: JSON.stringify(layout), data: pack(pixels) });
  }

  putPicture(seq: number, { layout, before, after }: Picture): void {
    hold(this.#pictures, { seq, layout: JSON.stringify(layout), data: pack([...before, ...after]) });
  }

  /** Within the caller's transaction. Call `written` once that has been committed. */
  write(db: Database, ran: number): void {
    for (const frame of this.#frames)
      db.run("INSERT INTO frames VALUES (NULL, :channel, :time, :layout, :data, :ran)", { ...frame, ran });
    for (const picture of this.#pictures)
      db.run("REPLACE INTO pictures VALUES (:seq, :layout, :data, :ran)", { ...picture, ran });
  }

  written(): void {
    this.#frames = [];
    this.#pictures = [];
  }
}
