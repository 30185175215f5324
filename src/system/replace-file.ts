import { closeSync, fsyncSync, openSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

function sync(path: string, flags: string, content?: string | Buffer): void {
  const descriptor = openSync(path, flags);
  try {
    if (content !== undefined) writeFileSync(descriptor, content);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** A power cut leaves the old file or the new one. */
export function replaceFile(file: string, content: string | Buffer): void {
  sync(`${file}.new`, "w", content);
  renameSync(`${file}.new`, file);
  if (process.platform !== "win32") sync(dirname(file), "r");
}
