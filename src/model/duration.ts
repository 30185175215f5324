import * as z from "zod";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] as const;

const UNIT_MS: Record<string, number> = { ms: 1, s: SECOND, m: MINUTE, min: MINUTE, h: HOUR, d: DAY, w: 7 * DAY };
const DURATION = /^\s*(\d+(?:\.\d+)?)\s*([mM][sS]|[mM][iI][nN]|[smhdwSHDW])\s*$/;
const HINT = "use a duration with its unit, such as 500ms, 10s, 5m, 2h or 7d";

/** Milliseconds in a text such as `10s`, or undefined if it is no duration. */
export function parseDuration(text: string): number | undefined {
  const match = DURATION.exec(text);
  return match ? Number(match[1]) * UNIT_MS[match[2].toLowerCase()] : undefined;
}

/** An option written as `10s` and read as milliseconds. Give it a default with `.prefault("10s")`. Marked pure, so that the page can leave zod out. */
export const duration = /* @__PURE__ */ (() =>
  z
    .string({ error: HINT })
    .regex(DURATION, { error: HINT })
    .transform((text): number => parseDuration(text) ?? 0))();

/** A span as a person would say it: `45 s`, `12 min`, `3.5 h`. */
export function formatDuration(ms: number): string {
  const short = (value: number): number => Number(value.toFixed(value < 10 ? 1 : 0));
  if (ms < SECOND) return `${Math.round(ms)} ms`;
  if (ms < 2 * MINUTE) return `${short(ms / SECOND)} s`;
  if (ms < 2 * HOUR) return `${short(ms / MINUTE)} min`;
  if (ms < 2 * DAY) return `${short(ms / HOUR)} h`;
  return `${short(ms / DAY)} days`;
}
