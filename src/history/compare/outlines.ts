/** What a plot shows of a channel: no codes and no wild readings, and a total as its rate. */
import { HOUR } from "../../model/duration.js";
import { highOf, lowOf, Thinner, type Trace } from "../../model/trace.js";
import { type Matched, tamed } from "./channels.js";
import { type Both, both, spreadRises } from "./sample.js";

const PLOT_POINTS = 400;

export function outlinesOf({ channel, unit, role, tracks }: Matched): Both<Trace> {
  return both(tracks, (track) => {
    const thinner = new Thinner(PLOT_POINTS);
    if (track && role === "total")
      spreadRises(track.trace(), (from, to, rise) => thinner.add(to, (rise * HOUR) / (to - from)));
    else
      for (const point of tamed(track?.cells.points() ?? []))
        thinner.addSummary(point[0], 1, lowOf(point), highOf(point), point[1]);
    return { channel, unit: role === "total" ? `${unit ?? ""}/h` : unit, ...thinner.finish() };
  });
}
