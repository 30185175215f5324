import { DAY } from "../model/duration.js";
import type { News } from "../pipeline/pipeline.js";

/** Something that has befallen the agent once. Its incident stays open for a day, so that it is seen in the status. */
export const mishap = (kind: string, summary: string): News => ({
  kind,
  step: "raise",
  alarm: kind,
  lastsMs: DAY,
  summary,
});
