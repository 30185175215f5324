import { patternsOf } from "../model/action.js";
import { HOUR, MINUTE } from "../model/duration.js";
import { listNames } from "../model/text.js";
import type { WeeklySilence } from "../model/weekly-silence.js";

const clockOf = (ms: number): string =>
  [Math.floor(ms / HOUR), (ms % HOUR) / MINUTE].map((part) => String(part).padStart(2, "0")).join(":");

export function describeWeekly(silence: WeeklySilence): string {
  const { days, from, to, note } = silence;
  const when = `${days ? `on ${listNames(days, 7)}` : "every day"} from ${clockOf(from)} to ${clockOf(to)}`;
  return `${listNames(patternsOf(silence), 8)}, ${when}${note ? `; ${note}` : ""}`;
}
