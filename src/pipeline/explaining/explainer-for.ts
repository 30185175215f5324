import { edgesOf } from "../../detect/array/index.js";
import { GridWatch } from "../../detect/grid/grid-watch.js";
import type { WatchOptions } from "../../detect/index.js";
import type { ChannelLabel, Watch } from "../../detect/watch.js";
import { graphOf } from "../../explain/subset-scan.js";
import type { Timeline } from "../timeline.js";
import { ArrayExplainer } from "./array-explainer.js";
import type { Explainer } from "./explainer.js";
import { SeriesExplainer } from "./series-explainer.js";
import { SpotExplainer } from "./spot-explainer.js";

/** None for a watch whose events say all that there is to say. */
export function explainerFor(
  options: WatchOptions,
  watch: Watch,
  labels: readonly ChannelLabel[],
  timeline: Timeline,
): Explainer | undefined {
  if (watch instanceof GridWatch) return new SpotExplainer(watch);
  const iso = timeline.iso.bind(timeline);
  if (options.type === "change" || watch.derived) return new SeriesExplainer(watch, labels, iso);
  if (options.type !== "array") return undefined;
  const edges = edgesOf(options);
  return new ArrayExplainer(labels, edges && graphOf(labels.length, edges), iso);
}
