import type { Severity } from "../model/event.js";
import type { Finding, GradedFinding } from "../model/finding.js";

/** Kinds that tell of an end, or of the agent's own learning. */
const NOTICES = new Set(["cleared", "usual", "new-usual", "recovered", "trend-ended", "unrelated", "relearning"]);

/** `own` is the severity that the user gave the watch's alarms. */
export function grade({ limitInSight, ...finding }: Finding, own: Severity | undefined): GradedFinding {
  if (NOTICES.has(finding.kind)) return { ...finding, severity: "info" };
  if (finding.type === "health") return { ...finding, severity: "warning" };
  return { ...finding, severity: own ?? (finding.kind === "trend" && !limitInSight ? "info" : "warning") };
}
