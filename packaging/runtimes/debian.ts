/** Debian's own Node.js, which `apt upgrade` keeps mended. The package carries none. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { downloadDebs } from "../apt.js";
import { compiledSqlite } from "../sqlite.js";
import { nameOf, type Target } from "../target.js";
import type { Runtime } from "./runtime.js";

/** Returns the folder that holds its bin, include and share. */
export function unpackDebianNode(target: Target): string {
  const folder = join("build/fetched", nameOf(target));
  rmSync(folder, { recursive: true, force: true });
  downloadDebs(target, ["nodejs", "libnode-dev", "libuv1-dev"], folder);
  for (const deb of readdirSync(folder).filter((name) => name.endsWith(".deb")))
    execFileSync("dpkg-deb", ["--extract", join(folder, deb), folder]);
  return join(folder, "usr");
}

/**
 * What a module that was compiled against this node_version.h needs. The library's name holds the ABI, but an old library
 * can stay installed beside a later `nodejs`, so that is bounded too.
 */
export function abiOf(header: string): { major: number; library: string; depends: string[] } {
  const [major, minor, abi] = ["MAJOR", "MINOR", "MODULE"].map((part) => {
    const found = new RegExp(`^#define NODE_${part}_VERSION (\\d+)`, "m").exec(header);
    if (!found) throw new Error(`Debian's node_version.h has no NODE_${part}_VERSION`);
    return Number(found[1]);
  });
  const library = `libnode${abi}`;
  return { major, library, depends: [`nodejs (>= ${major}.${minor})`, `nodejs (<< ${major + 1}~)`, library] };
}

export function debianRuntime(target: Target): Runtime {
  const prefix = unpackDebianNode(target);
  const { major, library, depends } = abiOf(readFileSync(join(prefix, "include/node/node_version.h"), "utf8"));
  return {
    description: `It runs on Debian ${target.debian}'s own Node.js ${major}.`,
    // Debian's build trusts the system's authorities, and has none of its own.
    depends: [...depends, "ca-certificates"],
    sqlite: compiledSqlite(target.architecture, prefix, library),
  };
}
