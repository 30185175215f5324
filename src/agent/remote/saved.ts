/** The last remote update, in a file of its own: it outlives a corrupt database, and a person can read or delete it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { digestSections, layOver, type Overlay, parseOverlay, SECTIONS, type Section } from "../../config/overlay.js";
import type { Config } from "../../config/schema.js";
import { messageOf } from "../../model/errors.js";
import { replaceFile } from "../../system/replace-file.js";

export interface Applied {
  version: number;
  config: Overlay;
  /** Digests of the local file's sections when the update came. */
  over: Record<Section, string>;
}

export interface SavedRemote {
  v: 1;
  /** No update with this version or a lower one is taken again, even if it was rolled back. */
  highest: number;
  applied?: Applied;
  /** Present until the update has proved itself. */
  trial?: { previous?: Applied; crashes: number };
}

const remoteFile = (dataDir: string): string => join(dataDir, "remote-config.json");

export const isRemoteOn = ({ remote }: Config): boolean => Boolean(remote.publicKeyFile || remote.trustBroker);

export function readSaved(dataDir: string, warn: (message: string) => void): SavedRemote {
  try {
    const saved: SavedRemote = JSON.parse(readFileSync(remoteFile(dataDir), "utf8"));
    if (saved.v !== 1 || typeof saved.highest !== "number") throw new Error("it is of an unknown format");
    return saved;
  } catch (error) {
    const absent = /^(ENOENT|ENOTDIR)$/.test((error as NodeJS.ErrnoException).code ?? "");
    if (!absent) warn(`${remoteFile(dataDir)} is not used: ${messageOf(error)}`);
    return { v: 1, highest: 0 };
  }
}

export function writeSaved(dataDir: string, saved: SavedRemote): void {
  replaceFile(remoteFile(dataDir), `${JSON.stringify(saved, null, 2)}\n`);
}

/** The configuration in force, and what is left of the update. For each section, the later change wins. */
export function inForce(
  local: Config,
  applied: Applied | undefined,
  warn: (message: string) => void,
): { config: Config; applied?: Applied } {
  if (!applied || !isRemoteOn(local)) return { config: local };
  try {
    const digests = digestSections(local);
    const overlay = { ...parseOverlay(applied.config) };
    const edited = SECTIONS.filter((section) => section in overlay && digests[section] !== applied.over[section]);
    for (const section of edited) {
      warn(
        `${section} has been edited in the local file since remote update ${applied.version}, so the file's is used`,
      );
      delete overlay[section];
    }
    if (edited.length > 0 && Object.keys(overlay).length === 0) return { config: local };
    return { config: layOver(local, overlay), applied: { ...applied, config: overlay } };
  } catch (error) {
    warn(`remote update ${applied.version} no longer fits the local file and is not used: ${messageOf(error)}`);
    return { config: local };
  }
}
