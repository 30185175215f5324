import { withoutNote } from "../../display/mark.js";
import { type Event, isPage } from "../../model/event.js";
import type { Entry } from "./types.js";

/** An operator's note is taken out of the sentence, to stand by itself. */
export function entryOf(event: Event): Entry {
  const { detectedAt, kind, timeDoubtful, note, evidence } = event;
  return {
    at: Date.parse(detectedAt),
    kind,
    summary: withoutNote(event),
    page: isPage(event) || undefined,
    timeDoubtful,
    by: typeof evidence?.by === "string" ? evidence.by : undefined,
    note,
  };
}
