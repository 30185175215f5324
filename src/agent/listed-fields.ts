/** The fields that the sources' options list, and the channels that none of them can give. */
import { namedFields } from "../config/pipeline-schema.js";
import type { Config } from "../config/schema.js";
import { closest } from "../config/suggest.js";
import { isTree, type Path, type Problem } from "../config/tidy.js";
import { typeOfWatch } from "../detect/index.js";
import { BARE_FRAME } from "../model/picture.js";
import { listNames } from "../model/text.js";
import { NUMBERED } from "../pipeline/frames/lists.js";
import { type GivenField, Reach } from "../pipeline/reach.js";
import { typeOfSource } from "../sources/index.js";

/** So many numbered fields, such as p0 to p3, may be a frame, whose channels have other names. */
const LEAST_FRAME = 4;

export const listedFields = ({ sources }: Config): GivenField[] =>
  Object.entries(sources).flatMap(([source, options]) =>
    (typeOfSource(options).fields?.(options) ?? []).map((field) => ({ source, field })),
  );

/** Undefined for a source that may give any. Where a device's name may come first, those `wanted` that end in a field. */
function possibleFields(options: Config["sources"][string], wanted: readonly string[]): string[] | undefined {
  const type = typeOfSource(options);
  const [fields, endings] = [type.fields?.(options), type.endings?.(options)];
  const all = fields ?? endings;
  if (!all) return undefined;
  const pixels = all.filter((field) => NUMBERED.test(field));
  const mayBeFrame = (name: string): boolean =>
    /\.(?:max|median|texture)$/.test(name) || name === BARE_FRAME || pixels.some((pixel) => pixel.startsWith(name));
  const endsInOne = (name: string): boolean => all.some((one) => name.toLowerCase().endsWith(`.${one.toLowerCase()}`));
  const more = wanted.filter(
    (name) => (!fields && endsInOne(name)) || (pixels.length >= LEAST_FRAME && mayBeFrame(name)),
  );
  return [...all, ...more];
}

/** Where in a watch's options the channel is named. */
function pathTo(name: string, options: unknown, path: Path): Path | undefined {
  if (options === name) return path;
  const entries = isTree(options) || Array.isArray(options) ? Object.entries(options) : [];
  return entries.map(([key, part]) => (key === "type" ? undefined : pathTo(name, part, [...path, key]))).find(Boolean);
}

/** A channel is judged only if every source that it may come from lists its fields. */
export function impossibleChannels(config: Config): Problem[] {
  const { sources, channels, watches = {} } = config;
  const wanted = namedFields(config);
  const lists = new Map(Object.entries(sources).map(([name, options]) => [name, possibleFields(options, wanted)]));
  if (![...lists.values()].some(Boolean)) return [];
  const fields = [...lists].flatMap(([source, list = []]) => list.map((field) => ({ source, field })));
  const reach = new Reach(config, fields);
  const isImpossible = (name: string, source?: string): boolean =>
    !reach.fed.has(name) && [...lists].every(([one, list]) => list || (source ?? one) !== one);
  const advice = (name: string, known: string[]): string => {
    const meant = closest(name, known);
    return meant && meant !== name ? `did you mean ${meant}?` : `use one of ${listNames(known, 20)}`;
  };
  const declared = Object.entries(channels).flatMap(([name, { formula, source, field }]): Problem[] => {
    if (formula !== undefined || !isImpossible(name, source)) return [];
    const known = fields.filter((one) => (source ?? one.source) === one.source).map((one) => one.field);
    const lack = source === undefined ? "no source gives" : `${source} does not give`;
    const text = `${field === undefined ? "is a field that" : `is "${field}", which`} ${lack}; ${advice(field ?? name, known)}`;
    return [{ path: ["channels", name, ...(field === undefined ? [] : ["field"])], text }];
  });
  const known = [...new Set([...Object.keys(channels), ...reach.fed.keys()])];
  const watched = Object.entries(watches).flatMap(([watch, options]) =>
    typeOfWatch(options)
      .channels(options)
      .filter((name) => !Object.hasOwn(channels, name) && isImpossible(name))
      .map((name) => ({
        path: pathTo(name, options, ["watches", watch]) ?? ["watches", watch],
        text: `is "${name}", which no source gives; ${advice(name, known)}`,
      })),
  );
  return [...declared, ...watched];
}
