/** Release 1 from this checkout's history, as it would stand on a Pi after `npm ci`. */
import { execFileSync } from "node:child_process";
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fetchPinned, RUNTIMES, sqlitePin } from "../../packaging/fetch.js";
import { buildRelease1 } from "../release-1.js";

export function stageRelease1(share: string): void {
  const [folder, modules] = [join(share, "release-1"), join(share, "release-1/node_modules")];
  buildRelease1(folder);
  rmSync(modules, { recursive: true });
  const scratch = join(share, "scratch");
  execFileSync(process.execPath, ["systemd/copy-release.mjs", scratch]);
  for (const name of ["serialport", "zod"])
    cpSync(join(scratch, "node_modules", name), join(modules, name), { recursive: true });
  rmSync(scratch, { recursive: true });
  // Its own better-sqlite3 would have to be compiled in the emulator. The package's stands in, with its Node.js.
  cpSync(fetchPinned(sqlitePin()), join(modules, "better-sqlite3"), { recursive: true });
  cpSync(join(fetchPinned(RUNTIMES.arm64), "bin/node"), join(folder, "node"));
}
