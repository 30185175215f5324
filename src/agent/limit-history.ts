/** Keeps which limits were in force when, so that a record can hold old readings against the limits of their time. */
import type { DatedLimit, Limit, LimitHistory } from "../model/limit.js";
import { LIMITS_NOTE } from "../store/queries.js";
import type { Store } from "../store/store.js";

/** So many limits that have ended are remembered. */
const MOST_ENDED = 5000;

const keyOf = ({ watch, channel, side, value, holdMs, when }: Limit): string =>
  JSON.stringify([watch, channel, side, value, holdMs, when]);

/** Writes only if the limits have changed. */
export function noteLimits(store: Store, present: readonly Limit[], now: number): void {
  const history = store.recall<LimitHistory>(LIMITS_NOTE);
  const { since = now, limits = [] } = history ?? {};
  const standing = limits.filter(({ to }) => to === undefined);
  const [had, has] = [standing, present].map((all) => new Set(all.map(keyOf)));
  const kept = standing.filter((one) => has.has(keyOf(one)));
  const begun = present.filter((one) => !had.has(keyOf(one))).map((one): DatedLimit => ({ ...one, from: now }));
  if (history && begun.length === 0 && kept.length === standing.length) return;
  const ended = [
    ...limits.filter(({ to }) => to !== undefined),
    ...standing.filter((one) => !has.has(keyOf(one))).map((one) => ({ ...one, to: now })),
  ];
  const forgotten = ended.splice(0, Math.max(0, ended.length - MOST_ENDED));
  const next: LimitHistory = { since: forgotten.at(-1)?.to ?? since, limits: [...ended, ...kept, ...begun] };
  store.note(LIMITS_NOTE, next);
}
