/** Earlier releases from this checkout's history. Each borrows the Node.js and SQLite of the package that is on trial. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { put } from "../../packaging/files.js";
import { HOME } from "../../packaging/program-files.js";
import { unpackDebianNode } from "../../packaging/runtimes/debian.js";
import { CARRIED } from "../../packaging/runtimes/runtime.js";
import type { Target } from "../../packaging/target.js";
import { buildRelease } from "../releases.js";

const SQLITE_12 = ["better-sqlite3", "bindings", "file-uri-to-path"];

function copyIfThere(from: string, to: string): void {
  if (existsSync(from)) cpSync(from, to, { recursive: true });
}

/** Calls `use` with an empty folder, and with the files of the package on trial. */
function borrowing(share: string, use: (scratch: string, lender: string) => void): void {
  const scratch = mkdtempSync(join(tmpdir(), "sentinode-release-"));
  try {
    execFileSync("dpkg-deb", ["--extract", join(share, "sentinode.deb"), join(scratch, "lender")]);
    use(scratch, join(scratch, "lender"));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** Leaves `release-1` in the share as it would stand after `npm ci`, and `node` if the package carries one. */
export function stageRelease1(share: string): void {
  const [folder, modules] = [join(share, "release-1"), join(share, "release-1/node_modules")];
  buildRelease(1, folder);
  rmSync(modules, { recursive: true });
  borrowing(share, (scratch, lender) => {
    execFileSync(process.execPath, ["systemd/copy-release.mjs", scratch]);
    for (const name of ["serialport", "zod"])
      cpSync(join(scratch, "node_modules", name), join(modules, name), { recursive: true });
    // Its own better-sqlite3 would have to be compiled in the emulator.
    const lent = join(lender, HOME, "node_modules");
    for (const name of SQLITE_12) copyIfThere(join(lent, name), join(modules, name));
    copyIfThere(join(lent, "better-sqlite3-13"), join(modules, "better-sqlite3"));
    copyIfThere(join(lender, CARRIED), join(share, "node"));
  });
}

/**
 * Leaves `release-2.deb` in the share. Release 2's own code makes it, and is given a runtime so that it fetches none. That
 * code packs a Node.js that needs nothing beside it, so what ours needs is added: its libraries, or its SQLite.
 */
export function stageRelease2(share: string, target: Target): void {
  borrowing(share, (scratch, lender) => {
    const [source, runtime, tree] = ["source", "runtime", "tree"].map((name) => join(scratch, name));
    const prefix = existsSync(join(lender, CARRIED)) ? join(lender, CARRIED) : unpackDebianNode(target);
    cpSync(join(prefix, "bin/node"), join(runtime, "bin/node"));
    put(join(runtime, "LICENSE"), "This package is for the bench alone, and is not handed on.\n");
    buildRelease(2, source);
    const script = `import { buildDeb } from "./packaging/deb.ts"; console.log(buildDeb(...process.argv.slice(1)));`;
    const flags = ["--import=tsx", "--input-type=module", "--eval", script];
    const deb = execFileSync(process.execPath, [...flags, target.architecture, runtime], {
      cwd: source,
      encoding: "utf8",
    });
    execFileSync("dpkg-deb", ["--raw-extract", join(source, deb.trim()), tree]);
    for (const name of SQLITE_12)
      copyIfThere(join(lender, HOME, "node_modules", name), join(tree, HOME, "node_modules", name));
    copyIfThere(join(lender, CARRIED, "lib"), join(tree, HOME, "../lib"));
    execFileSync("dpkg-deb", ["--root-owner-group", "-Znone", "--build", tree, join(share, "release-2.deb")]);
  });
}
