/** What runs: the bundle, a Node.js or a link to the system's, and the native modules for one architecture. */
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { filesIn, put } from "./files.js";
import { CARRIED, type Files, type Runtime } from "./runtimes/runtime.js";
import { ARCHITECTURES, type Architecture } from "./target.js";

export const HOME = "usr/lib/sentinode";

const LICENCE = /^licen[cs]e/i;

/** `binaries` are paths, and `licences` one text for each module, under its name. */
export interface Staged {
  binaries: string[];
  licences: string[];
}

/** The modules that the bundle leaves out, by their place under node_modules. */
function moduleFiles(scratch: string, architecture: Architecture, sqlite: Files): Files {
  execFileSync(process.execPath, ["systemd/copy-release.mjs", scratch]);
  const installed = join(scratch, "node_modules");
  const files = new Map([
    ...filesIn(installed)
      .filter((path) => path.startsWith("serialport/"))
      .map((path): [string, string] => [path, join(installed, path)]),
    ...sqlite,
  ]);
  const binary = new RegExp(`/(prebuilds/linux-${ARCHITECTURES[architecture].node}(/.*glibc)?|better_sqlite3)\\.node$`);
  const isNeeded = (path: string): boolean =>
    binary.test(path) ||
    LICENCE.test(basename(path)) ||
    /(?<![./]test|\/deps\/copy|\/bin|\/build-test|\/optional)\.js$|\/package\.json$/.test(path);
  return new Map([...files].filter(([path]) => isNeeded(path)));
}

function licenceOf(manifest: string, files: Files): string[] {
  const { name, version, license } = JSON.parse(readFileSync(files.get(manifest) as string, "utf8"));
  if (!version) return [];
  const folder = manifest.slice(0, -"package.json".length);
  const file = [...files].find(([path]) => path.startsWith(folder) && LICENCE.test(path.slice(folder.length)))?.[1];
  if (!file) throw new Error(`${name} ${version} has no licence file; keep it out of the package`);
  return [`${name} ${version} (${license})\n\n${readFileSync(file, "utf8").trim()}\n`];
}

/** It is no module of the package, but is compiled into its binaries. */
const headersLicence = (): string =>
  `node-addon-api (MIT)\n\n${readFileSync("node_modules/node-addon-api/LICENSE.md", "utf8").trim()}\n`;

/** Whichever Node.js it is, `HOME` has it as `node`. Returns the binaries. */
function stageNode(root: string, { carried }: Runtime): string[] {
  const node = carried ? join(CARRIED, "bin/node") : "/usr/bin/node";
  symlinkSync(relative(`/${HOME}`, node), join(root, HOME, "node"));
  return [...(carried?.files ?? [])].map(([path, source]) => {
    const file = join(root, CARRIED, path);
    put(file, readFileSync(source), path.startsWith("bin/") ? 0o755 : 0o644);
    return file;
  });
}

export function stageProgram(root: string, architecture: Architecture, runtime: Runtime): Staged {
  const [home, scratch] = [join(root, HOME), `${root}-modules`];
  put(join(home, "package.json"), readFileSync("package.json"));
  for (const path of filesIn("dist").filter((one) => !/^(types\/|library\.js|THIRD-PARTY)/.test(one))) {
    // The command names its runtime itself.
    put(join(home, "dist", path), readFileSync(join("dist", path), "utf8").replace(/^#!.*/, ""));
  }
  rmSync(scratch, { recursive: true, force: true });
  const files = moduleFiles(scratch, architecture, runtime.sqlite);
  const paths = [...files.keys()];
  for (const [path, source] of files) {
    if (!LICENCE.test(basename(path))) put(join(home, "node_modules", path), readFileSync(source));
  }
  const licences = paths.filter((path) => path.endsWith("/package.json")).flatMap((path) => licenceOf(path, files));
  rmSync(scratch, { recursive: true });

  const addons = paths.filter((path) => path.endsWith(".node")).map((path) => join(home, "node_modules", path));
  if (addons.length !== 2) throw new Error(`SQLite or serialport has no binary for ${architecture}; run npm ci`);
  const binaries = [...stageNode(root, runtime), ...addons];
  const strip = `${ARCHITECTURES[architecture].triplet}-strip`;
  execFileSync(strip, ["--strip-unneeded", "--remove-section=.comment", ...binaries]);
  return { binaries, licences: [...new Set(licences), headersLicence()].sort() };
}
