/** The two releases of better-sqlite3 as a package carries them. src/store/driver.ts says why there are two. */
import { execFileSync } from "node:child_process";
import { copyFileSync, cpSync, existsSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { fetchPinned, lockedPin } from "./fetch.js";
import { filesIn } from "./files.js";
import type { Files } from "./runtimes/runtime.js";
import { ARCHITECTURES, type Architecture } from "./target.js";

const BINARY = "build/Release/better_sqlite3.node";

function lockedFiles(...names: string[]): Files {
  const files: Files = new Map();
  for (const name of names) {
    const folder = fetchPinned(lockedPin(name));
    for (const path of filesIn(folder)) files.set(`${name}/${path}`, join(folder, path));
  }
  return files;
}

/** For Node.js 22.14 and later. Its makers' binaries are in its npm package. */
export const prebuiltSqlite = (): Files => lockedFiles("better-sqlite3-13");

/** For Node.js 20, compiled against the headers in `prefix`. It takes minutes, so one is kept for each `abi`. */
export function compiledSqlite(architecture: Architecture, prefix: string, abi: string): Files {
  const { node, triplet } = ARCHITECTURES[architecture];
  const source = fetchPinned(lockedPin("better-sqlite3"));
  const binary = `${source}-${abi}-${architecture}.node`;
  if (!existsSync(binary)) {
    console.error(`Compiling SQLite for ${abi} on ${architecture}. That takes some minutes, once.`);
    const scratch = `${binary}-source`;
    rmSync(scratch, { recursive: true, force: true });
    cpSync(source, scratch, { recursive: true });
    const tools = { CC: `${triplet}-gcc`, CXX: `${triplet}-g++`, LINK: `${triplet}-g++`, AR: `${triplet}-ar` };
    // Its script calls the node-gyp that comes with npm.
    execFileSync("npm", ["run", "--silent", "build-release"], {
      cwd: scratch,
      env: { ...process.env, ...tools, npm_config_nodedir: resolve(prefix), npm_config_arch: node },
      stdio: "pipe",
    });
    copyFileSync(join(scratch, BINARY), binary);
    rmSync(scratch, { recursive: true });
  }
  return lockedFiles("better-sqlite3", "bindings", "file-uri-to-path").set(`better-sqlite3/${BINARY}`, binary);
}
