/** The npm modules that go into a package, each pinned by version and checksum, and fetched by npm from its own registry. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";

export interface Pin {
  name: string;
  version: string;
  integrity: string;
}

/** As the lock file pins it, whether or not npm has installed it with this Node.js. */
export const lockedPin = (name: string): Pin => ({
  name,
  ...JSON.parse(readFileSync("package-lock.json", "utf8")).packages[`node_modules/${name}`],
});

/** Returns the folder of the unpacked package. The archive is kept in `cache`, and checked at each use. */
export function fetchPinned({ name, version, integrity }: Pin, cache: string = resolve("build/fetched")): string {
  const folder = join(cache, `${name}-${version}`);
  const archive = `${folder}.tgz`;
  mkdirSync(cache, { recursive: true });
  if (!existsSync(archive)) {
    execFileSync("npm", ["pack", "--loglevel=error", `${name}@${version}`], {
      cwd: cache,
      stdio: ["ignore", "ignore", 2],
    });
  }
  const found = `sha512-${createHash("sha512").update(readFileSync(archive)).digest("base64")}`;
  if (found !== integrity) {
    throw new Error(`${archive} has the checksum ${found}, not the pinned ${integrity}; delete it to fetch it again`);
  }
  if (existsSync(folder)) return folder;
  rmSync(join(cache, "package"), { recursive: true, force: true });
  execFileSync("tar", ["--extract", "--no-same-owner", "--file", archive, "--directory", cache]);
  renameSync(join(cache, "package"), folder);
  return folder;
}
