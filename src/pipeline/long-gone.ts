/** Which channels make room when the table is full. */
import { DAY, formatDuration } from "../model/duration.js";
import { listNames } from "../model/text.js";
import type { ChannelState } from "./channel.js";
import { MAX_CHANNELS } from "./channel-table.js";
import type { Listening } from "./listening.js";
import { deviceKey } from "./troubles.js";

export const LONG_GONE_MS = 7 * DAY;
/** So many go at once, with the rest of their devices' that are gone too. */
const AT_ONCE = 64;

const hadRhythm = ({ rhythm }: ChannelState): boolean => rhythm.patience() < Infinity;

/**
 * Those that hardly ever spoke go first, and then those that have been silent the longest. The time that the agent was
 * stopped does not make a channel silent. A danger may rightly say nothing for years.
 */
export function longGone(channels: readonly ChannelState[], listening: Listening, now: number): ChannelState[] {
  const isGone = (channel: ChannelState): boolean => {
    const { rhythm, role, inputAs } = channel;
    if (role === "danger" || inputAs || !(now - rhythm.last > LONG_GONE_MS)) return false;
    return !hadRhythm(channel) || listening.after(rhythm.last, rhythm.patience()) < now;
  };
  const gone = channels
    .filter(isGone)
    .sort((a, b) => Number(hadRhythm(a)) - Number(hadRhythm(b)) || a.rhythm.last - b.rhythm.last);
  const first = gone.slice(0, AT_ONCE);
  const chosen = first.filter((one) => hadRhythm(one) === hadRhythm(first[0]));
  const devices = new Set(chosen.filter(({ device }) => device !== "").map(deviceKey));
  return gone.filter((one) => chosen.includes(one) || devices.has(deviceKey(one)));
}

export function describeGone(gone: readonly ChannelState[], now: number): string {
  const names = listNames([...new Set(gone.map(({ name, device }) => device || name))]);
  const silentMs = now - Math.max(...gone.map(({ rhythm }) => rhythm.last));
  return `all ${MAX_CHANNELS} channels were taken, so ${gone.length} that had been silent for ${formatDuration(silentMs)} or more are forgotten: ${names}`;
}
