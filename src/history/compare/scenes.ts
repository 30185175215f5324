/** The frames of a camera or a map in two periods, on one coarse layout. */
import { meanOf, quantileOf } from "../../math/series.js";
import { type Layout, type Place, placesOf, spacingOf, type TimedFrame } from "../../model/picture.js";
import type { Grid } from "./grid.js";
import { type Both, both, type Sample } from "./sample.js";

export const MOST_FRAMES = 256;
const MOST_CELLS = 192;

export interface Scene {
  name: string;
  places: Place[];
  spacing: number;
  /** A map's sensors. */
  members?: string[];
  /** Each frame's time, and its values less their median. */
  frames: Both<{ time: number; values: number[] }[]>;
}

/** A warmer day would move every region. */
function centred(time: number, values: number[]): Scene["frames"][0][0] {
  const median = quantileOf(values.filter(Number.isFinite), 0.5);
  return { time, values: values.map((value) => value - median) };
}

/** The pixels of each cell. */
function cellsOf(layout: Layout): number[][] {
  const places = placesOf(layout);
  const side = Math.ceil(Math.sqrt(places.length / MOST_CELLS));
  const cells = new Map<string, number[]>();
  for (const [at, place] of places.entries()) {
    const key = place.map((part) => Math.floor(part / side)).join();
    cells.set(key, [...(cells.get(key) ?? []), at]);
  }
  return [...cells.values()];
}

function cameraOf(name: string, all: Both<TimedFrame[]>): Scene {
  const [{ layout, pixels: first }] = all[0];
  const [cells, places] = [cellsOf(layout), placesOf(layout)];
  const frames = both(all, (side) =>
    side
      .filter(({ pixels }) => pixels.length === first.length)
      .map(({ time, pixels }) =>
        centred(
          time,
          cells.map((cell) => meanOf(cell.map((at) => pixels[at]).filter(Number.isFinite))),
        ),
      ),
  );
  const centres = cells.map((cell) => [0, 1].map((axis) => meanOf(cell.map((at) => places[at][axis]))) as Place);
  return { name, places: centres, spacing: spacingOf({ places: centres }), frames };
}

export function scenesOf(
  samples: Both<Sample>,
  { stepMs, channels }: Grid,
  maps: ReadonlyMap<string, Record<string, Place>>,
): Scene[] {
  const cameras = [...samples[0].frames].flatMap(([name, first]) => {
    const second = samples[1].frames.get(name);
    return second && first.length > 0 ? cameraOf(name, [first, second]) : [];
  });
  const mapped = [...maps].flatMap(([name, positions]): Scene | [] => {
    const members = channels.filter((channel) => Object.hasOwn(positions, channel.name));
    const places = members.map((channel) => positions[channel.name]);
    if (members.length < 4) return [];
    const frames = both(samples, ({ from }, side) =>
      Array.from(members[0].cells[side], (_, at) =>
        centred(
          (Math.floor(from / stepMs) + at + 0.5) * stepMs,
          members.map(({ cells }) => cells[side][at]),
        ),
      ).filter(({ values }) => values.some(Number.isFinite)),
    );
    return { name, places, spacing: spacingOf({ places }), members: members.map((channel) => channel.name), frames };
  });
  return [...cameras, ...mapped];
}
