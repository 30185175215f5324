/** How good or bad something is. Each is a class of the pages' style. */
export type Tone = "good" | "info" | "warning" | "critical";
