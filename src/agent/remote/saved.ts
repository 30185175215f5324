/** The remote updates, in a file of their own: it outlives a corrupt database, and a person can read or delete it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../model/errors.js";
import { replaceFile } from "../../system/replace-file.js";
import { MOST_WAITING_UPDATES } from "../../uplink/update.js";
import type { Applied } from "./applied.js";

/** So many updates before the one in force can be returned to. */
const MOST_EARLIER = 10;

export interface SavedRemote {
  v: 1;
  /** No update with this version or a lower one is taken again, even if it was rolled back. */
  highest: number;
  applied?: Applied;
  /** Those that were in force before it, the oldest first. */
  earlier?: Applied[];
  /** Marks of the updates that must not take effect later, when the broker hands them over again. */
  refused?: string[];
  /** Present until the update has proved itself. */
  trial?: { previous?: Applied; crashes: number };
}

const remoteFile = (dataDir: string): string => join(dataDir, "remote-config.json");

export function readSaved(dataDir: string, warn: (message: string) => void): SavedRemote {
  try {
    const saved: SavedRemote = JSON.parse(readFileSync(remoteFile(dataDir), "utf8"));
    if (
      saved.v !== 1 ||
      typeof saved.highest !== "number" ||
      ![saved.earlier ?? [], saved.refused ?? []].every(Array.isArray)
    )
      throw new Error("it is of an unknown format");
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

/** With a new update in force, and on trial. */
export function withUpdate(saved: SavedRemote, applied: Applied): SavedRemote {
  const { applied: previous, earlier = [], refused } = saved;
  const kept = previous && [...earlier, previous].slice(-MOST_EARLIER);
  return { v: 1, highest: applied.version, applied, earlier: kept, trial: { previous, crashes: 0 }, refused };
}

/** With the update before in force again, or none. */
export function withoutLast(saved: SavedRemote): SavedRemote {
  const { earlier = [], trial } = saved;
  // Earlier releases kept only the trial's.
  return { ...saved, applied: earlier.at(-1) ?? trial?.previous, earlier: earlier.slice(0, -1), trial: undefined };
}

export function withRefusal(saved: SavedRemote, mark: string): SavedRemote {
  const others = saved.refused?.filter((one) => one !== mark) ?? [];
  return { ...saved, refused: [...others, mark].slice(-MOST_WAITING_UPDATES - 1) };
}
