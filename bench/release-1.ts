import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";

const COMMIT = "991deb3";

/** Builds release 1 from this checkout's history, with the modules that it pinned, in a new folder. SQLite is not compiled. */
export function buildRelease1(folder: string): void {
  mkdirSync(folder);
  execFileSync("tar", ["-x", "-C", folder], {
    input: execFileSync("git", ["archive", COMMIT], { maxBuffer: 2 ** 28 }),
  });
  execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--loglevel=error"], { cwd: folder });
  execFileSync(process.execPath, ["scripts/build.mjs"], { cwd: folder });
}
