import { type Event, isPage } from "../model/event.js";

export type Mark = "page" | "resolved";

/** What a list of events points out: each page, and the end of each incident. */
export const markOf = (event: Event): Mark | undefined =>
  isPage(event) ? "page" : event.resolved === true ? "resolved" : undefined;

/** The mark as it follows an event's sentence. */
export function markAfter(event: Event): string {
  const mark = markOf(event);
  return mark ? ` [${mark}]` : "";
}

/** An operator's note is also at the end of the event's sentence. This is for where it is shown by itself. */
export const withoutNote = ({ summary, note }: Event): string =>
  note ? summary.replace(`; note: ${note}`, "") : summary;
