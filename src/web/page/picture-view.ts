import type { EventDetail } from "../../display/event-detail.js";
import { aspectOf, cornersOn, panelsOf } from "../../display/picture.js";
import { element } from "./dom.js";

const COLUMNS = 256;
/** From cold to hot, ever lighter. */
const IRON = [
  [12, 8, 46],
  [98, 22, 120],
  [205, 62, 78],
  [250, 156, 32],
  [253, 250, 190],
];
const NO_READING = [128, 128, 128];

function colourOf(shade: number): number[] {
  if (Number.isNaN(shade)) return NO_READING;
  const at = Math.min(shade * (IRON.length - 1), IRON.length - 1.001);
  return IRON[Math.floor(at)].map((part, i) => part + (IRON[Math.floor(at) + 1][i] - part) * (at % 1));
}

/** The scene before and after, and their difference, with the spot's outline. */
export function pictureOf({ picture, explanation }: EventDetail): HTMLElement[] {
  if (!picture) return [];
  const rows = Math.round(COLUMNS * aspectOf(picture));
  return panelsOf(picture, COLUMNS, rows).map(({ title, scale, shades }, panel) => {
    const canvas = Object.assign(element("canvas"), { width: COLUMNS, height: rows, role: "img", ariaLabel: title });
    const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
    pen.putImageData(
      new ImageData(Uint8ClampedArray.from(shades.flatMap((shade) => [...colourOf(shade), 255])), COLUMNS),
      0,
      0,
    );
    for (const corner of panel > 0 ? cornersOn(picture, explanation?.outline ?? [], COLUMNS, rows) : [])
      pen.lineTo(...corner);
    pen.closePath();
    Object.assign(pen, { strokeStyle: "#3cf0ff", lineWidth: 2 }).stroke();
    return element("figure", "", canvas, element("figcaption", "soft", title, element("br"), scale));
  });
}
