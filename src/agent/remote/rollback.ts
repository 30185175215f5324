/**
 * A rollback that someone asks for. On the gateway the request is an empty file that names the update, so it needs no
 * running agent, and cannot be carried out twice.
 */
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Config } from "../../config/schema.js";
import { InputError } from "../../model/errors.js";
import { replaceFile } from "../../system/replace-file.js";
import { inForce } from "./applied.js";
import { readSaved, type SavedRemote, withoutLast } from "./saved.js";

const requestFile = (dataDir: string, version: number): string => join(dataDir, `rollback-${version}`);

export const request = (dataDir: string, version: number): void => replaceFile(requestFile(dataDir, version), "");

export const isRequested = (dataDir: string, version: number): boolean => existsSync(requestFile(dataDir, version));

/** That of one update, or all. */
export function forgetRequests(dataDir: string, version?: number): void {
  try {
    for (const name of readdirSync(dataDir))
      if (version === undefined ? /^rollback-\d+$/.test(name) : name === `rollback-${version}`)
        rmSync(join(dataDir, name));
  } catch {
    // One that is left names an update that is gone.
  }
}

/** With the requests carried out. */
export function withRequests(dataDir: string, saved: SavedRemote): SavedRemote {
  const { applied } = saved;
  return applied && isRequested(dataDir, applied.version) ? withRequests(dataDir, withoutLast(saved)) : saved;
}

/** What an agent would start with. */
export const readCurrent = (dataDir: string, warn: (message: string) => void): SavedRemote =>
  withRequests(dataDir, readSaved(dataDir, warn));

interface Rollback {
  saved: SavedRemote;
  config: Config;
  undone: number;
  /** What it does, in words. */
  lines: string[];
}

/** Throws `InputError` if no update is in force, or another than the one `wanted`. */
export function rollbackOf(local: Config, before: SavedRemote, wanted: number | undefined): Rollback {
  const undone = before.applied?.version;
  if (undone === undefined)
    throw new InputError("no update is in force, so there is nothing to undo; the gateway runs on its own file");
  if (wanted !== undefined && wanted !== undone)
    throw new InputError(`update ${undone} is in force, not ${wanted}, so nothing is undone`);
  const [saved, warnings] = [withoutLast(before), [] as string[]];
  const { config, applied } = inForce(local, saved.applied, (line) => warnings.push(line));
  const now = applied ? `update ${applied.version} is in force again` : "the gateway's own file is in force";
  return {
    saved: { ...saved, applied },
    config,
    undone,
    lines: [`update ${undone} is undone, and ${now}`, ...warnings],
  };
}
