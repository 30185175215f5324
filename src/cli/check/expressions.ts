/** What `check` says of conditions and formulas. */
import { expressionsOf } from "../../config/expressions.js";
import type { Config } from "../../config/schema.js";
import { closest } from "../../config/suggest.js";
import type { WatchOptions } from "../../detect/index.js";
import { formatDuration } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { listNames } from "../../model/text.js";
import { conditionsOf } from "../../pipeline/conditions/meaning.js";
import { typeOfSource } from "../../sources/index.js";

const describeCondition = ({ when, settle }: Config["channels"][string]): string =>
  `when ${when}${settle ? `, after ${formatDuration(settle)} to settle` : ""}`;

/** What follows a watch's own description. */
export const describeConditions = (watch: WatchOptions, config: Config): string =>
  conditionsOf(watch, config)
    .map((condition) => `, ${describeCondition(condition)}`)
    .join("");

function adviceFor(name: string, text: string, known: string[]): string {
  const whole = known.find((one) => one !== name && one.includes(name) && text.includes(one));
  if (whole) return `write \`${whole}\`, in backticks`;
  const meant = closest(name, known);
  return meant ? `did you mean ${meant}?` : `use one of ${listNames(known, 20)}, or put a word in "quotes"`;
}

/**
 * Lines on the channels that have a formula or a condition, and on the names that the agent has not `seen`. Where every
 * source lists its fields, a name that is none of them is refused, with an `InputError`.
 */
export function describeExpressions(config: Config, seen: readonly string[]): string[] {
  const lists = Object.entries(config.sources).map(([name, source]) => ({
    name,
    fields: typeOfSource(source).fields?.(source),
  }));
  const isCertain = lists.length > 0 && lists.every(({ fields }) => fields);
  const plain = [...Object.keys(config.channels), ...lists.flatMap(({ fields = [] }) => fields)];
  const known = [...new Set([...plain, ...(isCertain ? [] : seen)])];
  const qualified = lists.flatMap(({ name, fields = [] }) => fields.map((field) => `${name}.${field}`));
  const folded = new Set([...known, ...qualified].map((name) => name.toLowerCase()));
  const problem = isCertain ? "no source gives" : "no source has given so far";
  const unknown = expressionsOf(config).flatMap(([path, { text, channels }]) =>
    channels
      .filter((name) => !folded.has(name.toLowerCase()))
      .map((name) => `${path} names ${name}, which ${problem}; ${adviceFor(name, text, known)}`),
  );
  if (isCertain && unknown.length > 0) throw new InputError(unknown.join("\n"));
  const lines = Object.entries(config.channels).flatMap(([name, channel]) => [
    ...(channel.formula ? [`${name} = ${channel.formula}`] : []),
    ...(channel.when ? [`${name} is watched only ${describeCondition(channel)}`] : []),
  ]);
  return seen.length > 0 ? [...lines, ...unknown] : lines;
}
