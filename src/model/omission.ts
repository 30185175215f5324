import type { Period } from "./period.js";

/** Events that a report does not list, from the detection of the first of them to that of the last. */
export interface Omission extends Period {
  events: number;
  /** Those among them that paged. */
  alerts: number;
}
