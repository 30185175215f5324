/** How a watch stands, in words, for `status` and the page. */
import type { WatchReport } from "../model/status.js";
import { formatNumber, withUnit } from "../model/text.js";

/** A trend under way is active too, but is seldom cause for alarm. */
export const isInAlarm = ({ type, active }: WatchReport): boolean => active === true && type !== "trend";

export function phaseOf(watch: WatchReport): string {
  const { phase, progress, active } = watch;
  if (active) return isInAlarm(watch) ? "in alarm" : "trending";
  if (watch.when && watch.when.state !== "holds")
    return watch.when.state === "unknown" ? "condition unknown" : watch.when.state;
  return phase === "learning" && typeof progress === "number" ? `learning ${Math.floor(100 * progress)}%` : phase;
}

export function levelOf({ level, noise, unit }: WatchReport): string {
  if (typeof level !== "number" || !Number.isFinite(level)) return "";
  return withUnit(formatNumber(level, noise ? Math.min(3 * noise, Math.abs(level)) : undefined), unit);
}

export function spendingOf({ spending, energy }: WatchReport): string {
  if (!spending) return "";
  const { reads, ticks, budget } = spending;
  const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;
  const allowed = typeof budget === "number" ? ` (budget ${percent(budget)})` : "";
  const saved = energy ? `; ${formatNumber(energy.savedWh)} Wh saved, ${formatNumber(energy.usedWh)} Wh used` : "";
  return `${reads} expensive reads of ${ticks} possible, ${percent(reads / Math.max(1, ticks))}${allowed}${saved}`;
}
