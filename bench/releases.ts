import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";

const COMMITS = { 1: "991deb3", 2: "44df58f" };

/** Builds a release from this checkout's history, with the modules that it pinned, in a new folder. SQLite is not compiled. */
export function buildRelease(release: keyof typeof COMMITS, folder: string): void {
  mkdirSync(folder);
  execFileSync("tar", ["-x", "-C", folder], {
    input: execFileSync("git", ["archive", COMMITS[release]], { maxBuffer: 2 ** 28 }),
  });
  execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--loglevel=error"], { cwd: folder });
  execFileSync(process.execPath, ["scripts/build.mjs"], { cwd: folder });
}
