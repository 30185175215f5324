/** Finds the working watches that a new configuration would leave with nothing to read. */
import { expressionsOf } from "../../config/expressions.js";
import { own } from "../../config/merge.js";
import type { ChannelOptions } from "../../config/pipeline-schema.js";
import type { Config } from "../../config/schema.js";
import { closest } from "../../config/suggest.js";
import { typeOfWatch, type WatchOptions } from "../../detect/index.js";
import { InputError } from "../../model/errors.js";
import { listNames } from "../../model/text.js";
import { conditionsOf } from "../../pipeline/conditions/meaning.js";
import { hasDefaults, type PlannedChannel, planWatches } from "../../pipeline/plan.js";
import { type HeardChannel, Reach } from "../../pipeline/reach.js";
import { listedFields } from "../listed-fields.js";

const MOST_NAMED = 15;

const channelsOf = (watch: WatchOptions): string[] => typeOfWatch(watch).channels(watch);

function inputsOf(watch: WatchOptions, config: Config): string[] {
  const watches = Object.fromEntries(conditionsOf(watch, config).entries());
  return expressionsOf({ channels: {}, watches }).flatMap(([, { channels }]) => channels);
}

const entryOf = ({ channels }: Config, name: string): ChannelOptions | undefined =>
  own(channels, name) as ChannelOptions | undefined;

/** Without the companions, which go with their watches. */
function watchesOf(config: Config, channels: Iterable<PlannedChannel>): Map<string, WatchOptions> {
  const formulas = Object.entries(config.channels).flatMap(([name, { formula, role = "measurement" }]) =>
    formula === undefined ? [] : ({ name, source: "", kind: "number", role } as const),
  );
  return planWatches({ ...config, trends: false, unusual: false }, [...channels, ...formulas]);
}

/** A default watch vanishes with its channel, which a pattern that is too wide would do without a word. */
function ignoredDefaults(before: Config, after: Config, heard: readonly HeardChannel[], reach: Reach): string[] {
  const ignored = new Set(heard.filter((one) => reach.ignores(one)).map(({ name }) => name));
  const defaults = hasDefaults(after)
    ? [...watchesOf(before, heard)].filter(([name]) => !own(before.watches, name))
    : [];
  return defaults
    .filter(([, watch]) => channelsOf(watch).every((one) => ignored.has(one)))
    .map(
      ([name, watch]) => `the watch ${name} is left without ${listNames(channelsOf(watch), 5)}: \`ignore\` matches it`,
    );
}

/** Whether only an entry of `channels` gave it that name, and that entry is gone. */
function lostItsName(name: string, before: Config, after: Config): boolean {
  const { formula, field = name } = entryOf(before, name) ?? {};
  return (formula !== undefined || field.toLowerCase() !== name.toLowerCase()) && !entryOf(after, name);
}

function causeOf(name: string, before: Config, after: Config, [was, is]: Reach[]): string {
  const [old, now] = [entryOf(before, name), entryOf(after, name)];
  if (lostItsName(name, before, after))
    return `channels.${name}, which ${old?.formula ? "works it out" : `makes it of the field ${old?.field}`}, is gone`;
  if (now && (now.field !== old?.field || now.source !== old?.source))
    return `${now.source ? `${now.source} has not` : "no source has"} given a field ${now.field ?? name}`;
  if (was.fed.get(name)?.kind === "frame") return "its pixels are ignored, or no longer make a frame";
  if (was.fed.has(name)) return "what it is made of is gone";
  const meant = closest(
    name,
    [...is.fed.keys(), ...Object.keys(after.channels)].filter((one) => one !== name),
  );
  return `no source has given it${meant ? `; did you mean ${meant}?` : ""}`;
}

/**
 * A line for each watch that would lose a channel, or an input of its formula or condition. `heard` are the fields that
 * have come so far. A new watch may wait for its channel, and so may a working one that has another.
 */
export function blindedBy(before: Config, after: Config, heard: readonly HeardChannel[]): string[] {
  const fields = [...heard, ...listedFields(after)];
  const [was, is] = [new Reach(before, fields), new Reach(after, fields)];
  const old = watchesOf(before, was.fed.values());
  const isLost = (name: string): boolean => was.lacks(name).length === 0 || lostItsName(name, before, after);
  const lines = ignoredDefaults(before, after, heard, is);
  for (const [name, watch] of watchesOf(after, is.fed.values())) {
    const [channels, earlier] = [channelsOf(watch), old.get(name)];
    const needs = [...channels, ...inputsOf(watch, after)];
    const worked = earlier !== undefined && channelsOf(earlier).some((one) => was.lacks(one).length === 0);
    const hasNone = worked && channels.every((one) => is.lacks(one).length > 0);
    const isNewInput = (need: string): boolean =>
      worked && !channels.includes(need) && !inputsOf(earlier, before).includes(need);
    const lost = needs.flatMap((need) =>
      is
        .lacks(need)
        .filter((lack) => isLost(lack) || isLost(need) || isNewInput(need) || (hasNone && channels.includes(need))),
    );
    if (lost.length === 0) continue;
    const cause = causeOf(lost[0], before, after, [was, is]);
    lines.push(`the watch ${name} is left without ${listNames([...new Set(lost)], 5)}: ${cause}`);
  }
  return lines.length > MOST_NAMED ? [...lines.slice(0, MOST_NAMED), `and ${lines.length - MOST_NAMED} more`] : lines;
}

const WAY_OUT =
  "put single entries under `patch` to keep the rest of a section, or remove such a watch too, or push with --force";

export const refusalOf = (blinded: readonly string[]): InputError => new InputError([...blinded, WAY_OUT].join("\n"));
