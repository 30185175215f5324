/** Describes the new component that an array has found. */

import type { Report } from "../../model/finding.js";
import { listNames } from "../../model/text.js";
import type { ChannelLabel } from "../watch.js";

/** One channel dominates when it holds this share of the component's energy. */
const DOMINANT_SHARE = 0.75;
/** Channels are named, heaviest first, until they hold this share of it. */
const NAMED_SHARE = 0.95;
const MAX_NAMED = 64;

/** `loadings` is each channel's part in the component, in its own standard deviations. */
export function describeComponent(loadings: Float64Array, labels: readonly ChannelLabel[], onset: number): Report {
  const order = Array.from(loadings.keys()).sort((a, b) => Math.abs(loadings[b]) - Math.abs(loadings[a]));
  const energy = loadings.reduce((sum, loading) => sum + loading ** 2, 0);
  const isOne = loadings[order[0]] ** 2 >= DOMINANT_SHARE * energy;
  let count = 0;
  for (let held = 0; held < NAMED_SHARE * energy; count++) held += loadings[order[count]] ** 2;
  const named = order.slice(0, isOne ? 1 : Math.min(count, MAX_NAMED));
  const scale = Math.sign(loadings[order[0]]) / Math.sqrt(energy);
  const channels = named.map((index) => labels[index].name);
  const who =
    count > 4
      ? `${count} of ${labels.length} sensors (most of all ${listNames(channels.slice(0, 3))})`
      : listNames(channels);
  return {
    type: "change",
    kind: isOne ? "sensor" : "together",
    channels,
    weights: named.map((index) => Number((loadings[index] * scale).toFixed(3))),
    onset,
    summary: isOne
      ? `one sensor, ${channels[0]}, began to move apart from the others`
      : `${who} began to move together`,
  };
}
