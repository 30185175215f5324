import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";

const COMMIT = "991deb3";

/** Builds release 1 from this checkout's history, with this checkout's modules, in a new folder. */
export function buildRelease1(folder: string): void {
  mkdirSync(folder);
  execFileSync("tar", ["-x", "-C", folder], {
    input: execFileSync("git", ["archive", COMMIT], { maxBuffer: 2 ** 28 }),
  });
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  execFileSync(process.execPath, ["scripts/build.mjs"], { cwd: folder });
}
