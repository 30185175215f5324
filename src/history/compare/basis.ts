import { formatDuration } from "../../model/duration.js";

/** What a test is made on, and what it takes for no difference. `stepMs` is the length of an interval. */
export function basisOf(test: string, stepMs: number): string {
  const intervals = `intervals of ${formatDuration(stepMs)}`;
  const bases: Record<string, string> = {
    levels: `The test is on the means of about ten blocks of each period, made of ${intervals}. A shift under a fifth of the spread is not listed.`,
    spreads: `The test is not on the standard deviation, but on how far the means of ${intervals} stray within about ten blocks of each period. A change under 20% is not listed.`,
    rates:
      "The test and its figures take only whole days, by the half hour. A change under 20% is listed only if it is sure.",
    coupling: `The test is not on the readings, but on forecast errors: what each of the ${intervals} adds to the one before. A change of a correlation under 0.2 is not listed.`,
    regions:
      "The test is on a sample of the frames, each less its median. A move under a place's own spread is listed only if it is sure.",
    zones: "Zones are fitted to both periods together, on whether each place is above its median.",
    sequels: "The test is on the times at which alarms began, with a burst counted once. It shows no cause.",
  };
  return bases[test];
}
