/** Seeded thermal scenes. */
import { Random } from "../../src/math/random.js";

export type Heat = (x: number, y: number, t: number) => number;

export const blob = (x: number, y: number, x0: number, y0: number, width: number = 2): number =>
  Math.exp(-((x - x0) ** 2 + (y - y0) ** 2) / (2 * width ** 2));

/** Frames of a room that wanders, with a warm thing in it, and noise of 0.25 that may carry over from frame to frame. */
export function camera(
  seed: number,
  heat: Heat = () => 0,
  width: number = 32,
  height: number = 24,
  memory: number = 0,
): () => number[] {
  const random = new Random(seed);
  const usual = Array.from(
    { length: width * height },
    (_, at) =>
      24 + 0.4 * random.normal() + 12 * blob(at % width, Math.floor(at / width), width / 5, height / 3, width / 11),
  );
  const noise = usual.map(() => 0);
  let [room, t] = [0, -1];
  return () => {
    [room, t] = [room + 0.02 * random.normal(), t + 1];
    return usual.map((own, at) => {
      noise[at] = memory * noise[at] + 0.25 * Math.sqrt(1 - memory ** 2) * random.normal();
      return Math.round(100 * (own + room + noise[at] + heat(at % width, Math.floor(at / width), t))) / 100;
    });
  };
}
