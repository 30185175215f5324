/** What conditions and formulas add to a watch's settings. */
import type { Conditional } from "../../config/expressions.js";
import type { PipelineSettings } from "../../config/pipeline-schema.js";
import { typeOfWatch, type WatchOptions } from "../../detect/index.js";
import { parse } from "../../language/index.js";

type Declared = Pick<PipelineSettings, "channels">;

/** The watch's own, and those of its channels. All of them must hold. */
export function conditionsOf(watch: WatchOptions, { channels }: Declared): Conditional[] {
  const names = typeOfWatch(watch).channels(watch);
  const all: Conditional[] = [watch, ...names.map((name) => channels[name] ?? {})];
  return all.filter(({ when }) => when !== undefined).map(({ when, settle }) => ({ when, settle }));
}

/** The same for conditions that choose the same readings, apart from settling. Undefined for none. */
export function choiceOf(conditions: readonly Conditional[]): string | undefined {
  const keys = conditions.flatMap(({ when }) => (when === undefined ? [] : parse(when).key));
  return keys.length > 0 ? [...new Set(keys)].sort().join() : undefined;
}

/** A formula with all that it rests on, so that a change to any of that shows. Undefined for another channel. */
export function workingOf(name: string, { channels }: Declared): string | undefined {
  if (channels[name]?.formula === undefined) return undefined;
  const [names, parts] = [new Set([name]), [] as unknown[]];
  for (const one of names) {
    const { formula, source, field, scale, offset } = channels[one] ?? {};
    const expression = formula === undefined ? undefined : parse(formula);
    for (const input of expression?.channels ?? []) names.add(input);
    parts.push([expression?.key, source, field, scale, offset]);
  }
  return JSON.stringify(parts);
}
