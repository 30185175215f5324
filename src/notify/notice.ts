import type { Event, Severity } from "../model/event.js";

/** A page or a resolution, with what its incident has been so far. */
export interface Notice {
  event: Event;
  /** The watch of the incident's first page, and when the notifier heard of that. */
  watch: string;
  since: number;
  /** The severities that the incident has paged with, the gravest last. */
  severities: Severity[];
  /** It tells of something that has no end, such as a gap. */
  isOneOff?: boolean;
}

/** Where notices go. A method throws unless all was taken; its message must hold no secret. */
export interface Receiver {
  /** Its queue outlasts a restart under this name, whatever its address is then. */
  readonly name: string;
  deliver(notice: Notice): Promise<void>;
  /** For one that forgets: it is told the open incidents again and again. */
  refresh?(open: Notice[]): Promise<void>;
}
