import { aspectOf, cornersOn, panelsOf } from "../../display/picture.js";
import type { Picture, Place } from "../../model/picture.js";
import type { Cell } from "../table.js";

const SHADES = " ░▒▓█";
const GAP = "  ";

/** The panels side by side, with the outline's corners on all but the first. */
export function pictureLines(picture: Picture, outline: readonly Place[], width: number): Cell[][] {
  const columns = Math.max(8, Math.min(32, Math.floor((width - 2 * GAP.length) / 3)));
  // A character is twice as tall as it is wide.
  const rows = Math.ceil((columns * aspectOf(picture)) / 2);
  const edge = new Set(
    cornersOn(picture, outline, columns, rows).map(
      ([x, y]) => Math.floor(y) * columns + Math.min(Math.floor(x), columns - 1),
    ),
  );
  const panels = panelsOf(picture, columns, rows);
  const cellOf = (shade: number, isEdge: boolean): Cell =>
    isEdge ? ["o", "yellow"] : (SHADES[Math.round(shade * (SHADES.length - 1))] ?? "?");
  const lines = Array.from({ length: rows }, (_, row) =>
    panels.flatMap(({ shades }, panel) => [
      ...shades
        .slice(row * columns, (row + 1) * columns)
        .map((shade, x) => cellOf(shade, panel > 0 && edge.has(row * columns + x))),
      panel < panels.length - 1 ? GAP : "",
    ]),
  );
  return [
    [
      [
        panels
          .map(({ title }) => title.padEnd(columns))
          .join(GAP)
          .trimEnd(),
        "dim",
      ],
    ],
    ...lines,
    ...panels.filter(({ isClipped }) => isClipped).map(({ name, scale }): Cell[] => [[`${name}: ${scale}`, "dim"]]),
  ];
}
