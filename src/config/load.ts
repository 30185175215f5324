import { dirname, resolve } from "node:path";
import { InputError } from "../model/errors.js";
import { ConfigFiles, resolvePaths } from "./files.js";
import { withOnTimes } from "./on-time.js";
import { type Config, configSchema, type Settings } from "./schema.js";
import type { Tree } from "./tidy.js";
import { accepted, validate } from "./validate.js";

export type { Config };

/** Reads and checks a configuration file, with any that it extends. Throws `InputError`. */
export function loadConfig(file: string): Config {
  return configIn(new ConfigFiles(file));
}

export function configIn(files: ConfigFiles): Config {
  const checked = validate(configSchema, files.data);
  if (checked.problems) throw new InputError(files.describe(checked.problems));
  return anchor(checked.value, checked.written, dirname(resolve(files.names[0])));
}

/** The same for settings that are already in memory. Relative paths count from `folder`. */
export function parseConfig(data: unknown, folder: string = process.cwd()): Config {
  const { value, written } = accepted(validate(configSchema, data));
  if (value.extends !== undefined) throw new InputError("extends works only in a file; merge the settings first");
  return anchor(value, written, folder);
}

function anchor(settings: Settings, written: Tree, folder: string): Config {
  const fallback = /^\/etc(\/|$)/.test(folder) ? "/var/lib/sentinode" : "sentinode-data";
  const dataDir = resolve(folder, settings.dataDir ?? fallback);
  for (const one of [settings, written]) resolvePaths(one, folder);
  return { ...settings, channels: withOnTimes(settings), dataDir, written: { ...written, dataDir } };
}
