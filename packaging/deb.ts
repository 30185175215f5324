/** Makes one .deb from the built command. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { stageControl } from "./control.js";
import { stageProgram } from "./program-files.js";
import type { Runtime } from "./runtimes/runtime.js";
import { stageLicences, stageManual, stageService } from "./system-files.js";
import { fileNameFor, nameOf, type Target, versionFor } from "./target.js";

/** The last commit's, so that the same source gives the same bytes. */
function sourceSeconds(): number {
  const committed = spawnSync("git", ["log", "-1", "--format=%ct"], { encoding: "utf8" }).stdout;
  return Number(process.env.SOURCE_DATE_EPOCH ?? committed) || Math.floor(Date.now() / 1000);
}

/** Returns the package's path. */
export function buildDeb(target: Target, runtime: Runtime): string {
  const root = join("build", `tree-${nameOf(target)}`);
  const deb = join("build", fileNameFor(target));
  const seconds = sourceSeconds();
  process.umask(0o022);
  rmSync(root, { recursive: true, force: true });
  mkdirSync(join(root, "etc/sentinode"), { recursive: true });
  const { binaries, licences } = stageProgram(root, target.architecture, runtime);
  stageService(root);
  stageManual(root, versionFor(target), new Date(seconds * 1000));
  stageLicences(root, runtime, licences);
  stageControl(root, target, runtime, binaries);
  execFileSync("dpkg-deb", ["--root-owner-group", "-Zxz", "-z3", "--build", root, deb], {
    env: { ...process.env, SOURCE_DATE_EPOCH: String(seconds) },
    stdio: ["ignore", "ignore", 2],
  });
  rmSync(root, { recursive: true });
  return deb;
}
