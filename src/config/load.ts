import { dirname, resolve } from "node:path";
import { withOnTimes } from "./on-time.js";
import { type Config, configSchema, type Settings } from "./schema.js";
import { isTree, type Tree } from "./tidy.js";
import { accepted, validate } from "./validate.js";
import { YamlFile } from "./yaml-file.js";

export type { Config };

/** Reads and checks a configuration file. Relative paths count from the file's folder. Throws `InputError`. */
export function loadConfig(file: string): Config {
  const yaml = new YamlFile(file);
  const checked = validate(configSchema, yaml.data);
  if (checked.problems) throw yaml.error(checked.problems);
  return anchor(checked.value, checked.written, dirname(resolve(file)));
}

/** The same for settings that are already in memory. */
export function parseConfig(data: unknown, folder: string = process.cwd()): Config {
  const { value, written } = accepted(validate(configSchema, data));
  return anchor(value, written, folder);
}

/** Options whose name ends in `File` are paths. */
function resolveFiles(group: unknown, folder: string): void {
  if (!isTree(group)) return;
  for (const [key, value] of Object.entries(group)) {
    if (key.endsWith("File") && typeof value === "string") group[key] = resolve(folder, value);
    else resolveFiles(value, folder);
  }
}

function anchor(settings: Settings, written: Tree, folder: string): Config {
  const fallback = /^\/etc(\/|$)/.test(folder) ? "/var/lib/sentinode" : "sentinode-data";
  const dataDir = resolve(folder, settings.dataDir ?? fallback);
  for (const { mqtt, remote, web, sources } of [settings, written])
    resolveFiles({ mqtt, remote, web, sources }, folder);
  return { ...settings, channels: withOnTimes(settings), dataDir, written: { ...written, dataDir } };
}
