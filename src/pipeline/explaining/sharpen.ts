/** Lets a machine's count of pulses narrow the onset of a step in its reading. */
import { jointOnset } from "../../explain/joint-onset.js";
import type { WatchRunner } from "../runner.js";
import type { Explanation } from "./explainer.js";

export function sharpened(
  explanation: Explanation,
  runner: WatchRunner,
  counters: readonly WatchRunner[],
): Explanation {
  const [{ finding, interval }, [own]] = [explanation, runner.channels];
  if (finding.kind !== "level" || finding.verdict !== "step" || !interval || runner.channels.length > 1)
    return explanation;
  for (const { options, channels } of counters) {
    const [{ name, source, device, role, trail }] = channels;
    const isCounts = options.type === "count" && Boolean(options.total) === (role === "total");
    const isOfMachine = source === own.source && device === own.device && name !== own.name;
    const narrower =
      isCounts && isOfMachine && trail && own.trail && jointOnset(own.trail.readings(), trail.readings(), interval);
    if (!narrower) continue;
    const onset = Math.min(Math.max(finding.onset ?? narrower[1], narrower[0]), narrower[1]);
    const summary = explanation.summaryFor?.(narrower) ?? finding.summary;
    return {
      ...explanation,
      interval: narrower,
      finding: { ...finding, onset, summary, evidence: { ...finding.evidence, sharpenedBy: name } },
    };
  }
  return explanation;
}
