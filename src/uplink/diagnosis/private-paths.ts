/** Keeps the gateway's paths out of what it answers. */
import { isAbsolute } from "node:path";

export type PrivatePath = [path: string, setting: string];

const PATH_SETTING = /^(dataDir|path|command)$|File$/;

function pathsIn(value: unknown, setting: string): PrivatePath[] {
  if (typeof value === "string")
    return PATH_SETTING.test(setting) && isAbsolute(value) && value.length > 1 ? [[value, setting]] : [];
  if (Array.isArray(value)) return value.flatMap((item) => pathsIn(item, setting));
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, part]) => pathsIn(part, key));
}

/** The longest first, as one may begin another. */
export const privatePaths = (config: object): PrivatePath[] =>
  [...new Map(pathsIn(config, ""))].sort(([a], [b]) => b.length - a.length);

/** Puts the name of its setting in place of each path. */
export const withoutPaths = (text: string, paths: readonly PrivatePath[]): string =>
  paths.reduce((rest, [path, setting]) => rest.replaceAll(path, () => `<${setting}>`), text);
