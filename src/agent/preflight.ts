import { readCredentials } from "../broker/broker.js";
import type { ConfigFiles } from "../config/files.js";
import { configIn } from "../config/load.js";
import type { Config } from "../config/schema.js";
import { InputError, messageOf } from "../model/errors.js";
import { readPublicKeys } from "../uplink/update.js";
import { readWebToken } from "./web-token.js";

/** Loads a configuration, and reads the files that it names, so that a wrong path shows now and not in the field. */
export function loadAndProbe(files: ConfigFiles): Config {
  const config = configIn(files);
  try {
    if (config.mqtt) readCredentials(config.mqtt);
    if (config.web) readWebToken(config.web);
    if (config.remote.publicKeyFile) readPublicKeys(config.remote.publicKeyFile);
  } catch (error) {
    throw new InputError(`${files.names[0]}: ${messageOf(error)}`);
  }
  return config;
}

export function requireSources(config: Config, file: string): Config {
  if (Object.keys(config.sources).length > 0) return config;
  throw new InputError(`${file}: sources is missing; name something to read, or let \`sentinode init\` find it`);
}
