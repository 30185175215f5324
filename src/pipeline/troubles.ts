/** How a health problem is kept while it is open, and how it is told. */
import { formatDuration } from "../model/duration.js";
import type { Finding, Report } from "../model/finding.js";
import type { Trouble } from "../model/status.js";

export interface HealthFinding {
  subject: string;
  source: string;
  finding: Finding;
  /** When it became true, if that was before now. */
  at?: number;
}

/** What an open trouble's alarm needs, beyond what the status says of it. */
export type OpenTrouble = Trouble & Partial<Lasting> & { source: string; channel?: string };

export type Problem = Pick<Report, "kind" | "summary" | "channels" | "value"> & Partial<Lasting> & { onset: number };

/** A sentence that says for how long something has lasted, and its words on each side of that time. */
interface Lasting {
  summary: string;
  wording: [before: string, after: string];
}

export const lasting = (before: string, ms: number, after: string = ""): Lasting => ({
  summary: `${before} for ${formatDuration(ms)}${after}`,
  wording: [before, after],
});

export const summaryAt = ({ summary, wording, since }: OpenTrouble, now: number): string =>
  wording ? lasting(wording[0], now - since, wording[1]).summary : summary;

export const sourceKey = (source: string, part: string = ""): string => `source\0${source}\0${part}`;
export const silenceKey = (source: string): string => `silence\0${source}`;
export const deviceKey = ({ source, device = "" }: { source: string; device?: string }): string =>
  `device\0${source}\0${device}`;
export const channelKey = ({ name }: { name: string }): string => `channel\0${name}`;
/** Bad readings have an alarm of their own, so that a channel which gives them can still be silent or stuck. */
export const misreadingKey = (channel: { name: string }): string => `${channelKey(channel)}\0misreading`;

export const isOfPart = (key: string, source: string): boolean =>
  key.startsWith(sourceKey(source)) && key !== sourceKey(source);

/** The same goes for a source's error codes, and for lines that it cannot read. */
export const isOfMisreadings = ({ alarm }: Finding): boolean =>
  alarm?.endsWith("\0misreading") === true || /^source\0[^\0]*\0(?:values of |format)/.test(alarm ?? "");

export function findingOf(
  alarm: string,
  { subject, source, kind, summary, since, channel, channels }: OpenTrouble,
): HealthFinding {
  const about = channels ?? (channel === undefined ? [] : [channel]);
  return {
    subject,
    source,
    finding: { type: "health", step: "raise", alarm, kind, channels: about, onset: since, summary },
  };
}
