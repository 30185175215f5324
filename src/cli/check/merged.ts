import { stringify } from "yaml";
import type { Config } from "../../config/schema.js";

/** A program's arguments and a URL's login or query may hold a secret. */
function withoutSecrets(key: unknown, value: unknown): unknown {
  if (key === "command" && Array.isArray(value)) return value.map((word, at) => (at === 0 ? word : "(hidden)"));
  if (key !== "url" || typeof value !== "string") return value;
  return value.replace(/\/\/[^/]*@/, "//(hidden)@").replace(/\?.*/, "?(hidden)");
}

/** The settings in force, as one YAML file. */
export const mergedText = ({ written }: Config): string =>
  stringify(written, withoutSecrets, { aliasDuplicateObjects: false, lineWidth: 0 });
