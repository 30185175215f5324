/** Makes one .deb from the built command. It compiles nothing, so any Debian machine can make both. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import manifest from "../package.json" with { type: "json" };
import { stageControl } from "./control.js";
import { ARCHITECTURES, type Architecture, fetchPinned, RUNTIMES } from "./fetch.js";
import { stageProgram } from "./program-files.js";
import { stageLicences, stageManual, stageService } from "./system-files.js";

export function toolsFor(architectures: Architecture[]): Record<string, string> {
  const strippers = architectures
    .map((architecture) => ARCHITECTURES[architecture].triplet)
    .map((triplet) => [`${triplet}-strip`, `binutils-${triplet.replace("_", "-")}`]);
  return { "dpkg-deb": "dpkg", readelf: "binutils", ...Object.fromEntries(strippers) };
}

/** The last commit's, so that the same source gives the same bytes. */
function sourceSeconds(): number {
  const committed = spawnSync("git", ["log", "-1", "--format=%ct"], { encoding: "utf8" }).stdout;
  return Number(process.env.SOURCE_DATE_EPOCH ?? committed) || Math.floor(Date.now() / 1000);
}

/** Returns the package's path. `runtime` is the folder of a Node.js release, by default the pinned one. */
export function buildDeb(architecture: Architecture, runtime: string = fetchPinned(RUNTIMES[architecture])): string {
  const root = join("build", `tree-${architecture}`);
  const deb = join("build", `sentinode_${manifest.version}_${architecture}.deb`);
  const seconds = sourceSeconds();
  process.umask(0o022);
  rmSync(root, { recursive: true, force: true });
  mkdirSync(join(root, "etc/sentinode"), { recursive: true });
  const { binaries, licences } = stageProgram(root, architecture, runtime);
  stageService(root);
  stageManual(root, new Date(seconds * 1000));
  stageLicences(root, runtime, licences);
  stageControl(root, architecture, binaries);
  execFileSync("dpkg-deb", ["--root-owner-group", "-Zxz", "-z3", "--build", root, deb], {
    env: { ...process.env, SOURCE_DATE_EPOCH: String(seconds) },
    stdio: ["ignore", "ignore", 2],
  });
  rmSync(root, { recursive: true });
  return deb;
}
