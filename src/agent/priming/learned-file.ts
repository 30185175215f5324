/** How `sentinode learn` hands long memories to the agent, whether that runs or not. */
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { deflateSync, inflateSync } from "node:zlib";
import type { Checkpoint } from "../../model/checkpoint.js";
import { replaceFile } from "../../system/replace-file.js";

export const learnedFile = (dataDir: string): string => join(dataDir, "learned.bin");

export function readLearned(dataDir: string): Checkpoint[] {
  const file = learnedFile(dataDir);
  return existsSync(file) ? deserialize(inflateSync(readFileSync(file))) : [];
}

export function writeLearned(dataDir: string, memories: readonly Checkpoint[]): void {
  if (memories.length === 0) rmSync(learnedFile(dataDir), { force: true });
  else replaceFile(learnedFile(dataDir), deflateSync(serialize(memories)));
}
