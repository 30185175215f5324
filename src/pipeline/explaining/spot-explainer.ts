import type { GridWatch } from "../../detect/grid/grid-watch.js";
import type { Frame } from "../../detect/watch.js";
import { along, angleOf, edgeOf } from "../../explain/outline.js";
import { nearestIn, type Picture, type Place } from "../../model/picture.js";
import * as is from "../../model/state.js";
import { formatNumber } from "../../model/text.js";
import { beginWait, type Cause, type Explainer, type Explanation, savedWait, type Wait } from "./explainer.js";

const FRAMES = 24;
/** The frames that the watch's own picture is worth. */
const HEAD_START = 8;

interface Pending {
  event: NonNullable<Cause["event"]>;
  centre: Place;
  picture: Picture;
  room: number;
  wait: Wait;
}

/** Averages the frames after a spot, and draws its edge. */
export class SpotExplainer extends is.Stateful implements Explainer {
  static readonly state: is.State<SpotExplainer> = {
    pending: is.optional(
      is.record<Pending>({
        picture: is.record({ before: is.list(is.number), after: is.list(is.number) }),
        room: is.number,
        wait: savedWait,
      }),
    ),
  };

  readonly #watch: GridWatch;
  pending: Pending | undefined = undefined;

  constructor(watch: GridWatch) {
    super();
    this.#watch = watch;
  }

  get waiting(): Wait | undefined {
    return this.pending?.wait;
  }

  get picture(): Picture | undefined {
    return this.#watch.picture;
  }

  observe({ time, values, pixels = values }: Frame): void {
    if (!this.pending || this.pending.wait.isFull) return;
    const { picture, room, wait } = this.pending;
    Object.assign(wait, { frames: wait.frames + 1, lastFrame: time, isFull: wait.frames + 1 >= FRAMES });
    for (const [at, mean] of picture.after.entries())
      picture.after[at] += (pixels[at] - this.#watch.room + room - mean) / (HEAD_START + wait.frames) || 0;
  }

  follow({ event, detected }: Cause): Explanation[] {
    const [earlier, { picture, room }] = [this.conclude(), this.#watch];
    if (event?.region && picture) {
      const centre: Place = [event.region.x, event.region.y];
      this.pending = { event, centre, picture: structuredClone(picture), room, wait: beginWait(event.seq, detected) };
    }
    return earlier;
  }

  conclude(): Explanation[] {
    if (!this.pending) return [];
    const { event, centre, picture, wait } = this.pending;
    this.pending = undefined;
    const { layout, before, after } = picture;
    const moves = Float64Array.from(after, (mean, at) => mean - before[at] || 0);
    const sign = Math.sign(moves[nearestIn(layout, centre)]);
    const noise = this.#watch.noise / Math.sqrt(Math.min(HEAD_START + wait.frames, FRAMES));
    const { radii, band } = edgeOf({ layout, moves: moves.map((move) => sign * move), noise, centre });
    const outline = radii.map(
      (radius, ray) => along(centre, angleOf(ray), radius).map((part) => Number(part.toFixed(2))) as Place,
    );
    const [width, height] = [0, 1]
      .map((axis) => outline.map((corner) => corner[axis]))
      .map((all) => formatNumber(Math.max(...all) - Math.min(...all), 30));
    const edge = band === undefined ? "at half its height" : `and its edge is sharp, to within ${band.toFixed(1)}`;
    const summary = `the spot measures ${width} by ${height}${"places" in layout ? "" : " pixels"} ${edge}`;
    const evidence = band === undefined ? undefined : { band: Number(band.toFixed(2)) };
    const { channels, region } = event;
    return [
      {
        about: [event],
        picture,
        finding: {
          type: "explanation",
          kind: "outline",
          severity: "info",
          channels,
          region,
          outline,
          evidence,
          summary,
        },
      },
    ];
  }
}
