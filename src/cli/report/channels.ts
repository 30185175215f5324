/** The channels that a record is asked for. */
import type { Config } from "../../config/schema.js";
import type { RecordChannel } from "../../history/record/record.js";
import { InputError } from "../../model/errors.js";
import type { Limit } from "../../model/limit.js";
import { matcherOf } from "../../pipeline/patterns.js";
import type { StoreReader } from "../../store/reader.js";
import { suggestName } from "../log-flags.js";

const byName = new Intl.Collator("en", { numeric: true }).compare;

/** All that have had readings or a limit, or those of them that the patterns fit. */
export function channelsIn(
  reader: StoreReader,
  config: Config,
  limits: readonly Limit[],
  patterns?: string[],
): RecordChannel[] {
  const stored = new Map(reader.channels().map((one) => [one.name, one]));
  const present = new Set(reader.snapshot()?.channels?.map(({ name }) => name));
  const limited = (reader.limitHistory()?.limits ?? limits).map(({ channel }) => channel);
  const names = [...new Set([...stored.keys(), ...limited])].sort(byName);
  const unknown = patterns?.find((pattern) => !names.some(matcherOf([pattern])));
  if (unknown !== undefined) throw new InputError(`no stored channel is ${unknown}; ${suggestName(unknown, names)}`);
  return names.filter(matcherOf(patterns ?? ["*"])).map((name) => {
    const { unit, kind = "number" } = stored.get(name) ?? {};
    const { label, states, silentAfter } = config.channels[name] ?? {};
    return {
      ...{ name, label, unit, states, kind, gapAfterMs: silentAfter },
      isExpected: patterns !== undefined || present.has(name),
    };
  });
}
