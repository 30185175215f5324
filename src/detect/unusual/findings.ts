/** The sentences of the `unusual` watch: the present, and the usual beside it. */
import { rounded } from "../../math/series.js";
import { DAY, formatDuration, HOUR, SECOND } from "../../model/duration.js";
import type { Finding, Report } from "../../model/finding.js";
import { formatNumber, withUnit } from "../../model/text.js";
import type { Aspect, Departure } from "../memory/departure.js";
import type { LongMemory } from "../memory/long-memory.js";
import { GRAINS } from "../memory/window.js";
import type { ChannelLabel } from "../watch.js";

export interface Found {
  aspect: Aspect;
  /** The span that the figure is of. */
  windowMs: number;
  onset: number;
  departure: Departure;
  /** Whether every reading since the onset has been outside the usual range. */
  isOutside: boolean;
}

function formatPast(ms: number): string {
  if (ms >= 14 * DAY) return `${Math.floor(ms / (7 * DAY))} weeks`;
  return ms >= 2 * DAY ? `${Math.floor(ms / DAY)} days` : formatDuration(ms);
}

export function unusual({ name, unit }: ChannelLabel, memory: LongMemory, found: Found, now: number): Report {
  const { aspect, windowMs, onset, isOutside, departure } = found;
  const isSize = aspect === "flat" || aspect === "noisy" || aspect === "busy";
  const origin = isSize ? 0 : memory.origin;
  const figures = isOutside
    ? [memory.despiker.middle - origin, memory.low, memory.high]
    : [departure.value, departure.least, departure.greatest];
  const step = (Math.max(...figures) - Math.min(...figures)) / 5;
  const [value, least, greatest] = figures.map((figure) =>
    formatNumber(Math.abs(figure + origin) < step / 1000 ? 0 : figure + origin, step),
  );
  const [window, lasted, past] = [
    formatDuration(windowMs),
    formatDuration(now - onset),
    formatPast(memory.envelope.usualMs),
  ];
  const [present, between] = [
    withUnit(value, unit),
    least === greatest ? `at ${least}` : `between ${least} and ${greatest}`,
  ];
  const level = isOutside
    ? `has been ${aspect === "high" ? "above" : "below"} ${withUnit(aspect === "high" ? greatest : least, unit)} for ${lasted}, and is at ${value}; for ${past} it usually kept ${between}`
    : `has averaged ${present} for ${window}; for ${past} its average over so long usually kept ${between}`;
  const forHour = `has averaged ${present} in the last hour; for ${past} it usually kept ${between} at this time of day`;
  const times = departure.greatest > 0 ? `${rounded(departure.value / departure.greatest, 2)} times more` : "more";
  const sentences: Record<Aspect, string> = {
    high: level,
    low: level,
    stopped: `has not risen above ${present} in ${window}; for ${past} it usually reached ${least} in that time`,
    restless: `has not rested in ${window}: it averaged ${present} or more in every ${formatDuration(windowMs / GRAINS)}; for ${past} it usually came down to ${greatest}`,
    flat: `has moved by only ${present} in ${window}; for ${past} it usually moved by ${least} or more in that time`,
    noisy: `has jumped by about ${present} between readings for ${window}; for ${past} it was usually ${greatest} at most`,
    busy: `has gone up and down ${times} in the last ${window} than on nearly any day in ${past}`,
    "high-for-hour": forHour,
    "low-for-hour": forHour,
  };
  return {
    type: "change",
    kind: "unusual",
    channels: [name],
    onset,
    ...(!isSize && { after: { mean: Number(value) } }),
    evidence: {
      aspect,
      windowSeconds: (aspect.endsWith("hour") ? HOUR : windowMs) / SECOND,
      figure: Number(value),
      usual: [Number(least), Number(greatest)],
    },
    summary: `${name} ${sentences[aspect]}`,
  };
}

export function backToUsual({ name }: ChannelLabel, lastedMs: number): Finding {
  const summary = `${name} is back to usual, after ${formatDuration(lastedMs)}`;
  return { type: "change", kind: "usual", step: "end", channels: [name], summary };
}

export function newUsual({ name }: ChannelLabel, lastedMs: number): Finding {
  const summary = `${name} has not gone back in ${formatDuration(lastedMs)}; what it does now is taken as usual`;
  return { type: "change", kind: "new-usual", step: "end", channels: [name], summary };
}
