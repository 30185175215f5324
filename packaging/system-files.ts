/** What joins the program to the system: the command, the unit, the user, the manual and the licences. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { createProgram } from "../src/cli/program.js";
import { bashCompletion } from "./completion.js";
import { MAINTAINER } from "./control.js";
import { filesIn, put } from "./files.js";
import { manualPage } from "./manual.js";
import type { Runtime } from "./runtimes/runtime.js";

const DOC = "usr/share/doc/sentinode";

const read = (file: string): string => readFileSync(file, "utf8");
const gzip = (text: string): Buffer => gzipSync(text, { level: 9 });

export function stageService(root: string): void {
  for (const name of ["sentinode.service", "sentinode-notify.service"]) {
    const unit = read(`systemd/${name}`)
      .replace("Documentation=file:/opt/sentinode/current", `Documentation=man:sentinode(1) file:/${DOC}`)
      .replace("/usr/bin/env sentinode", "/usr/bin/sentinode");
    put(join(root, "usr/lib/systemd/system", name), unit);
  }
  put(join(root, "usr/lib/udev/rules.d/60-sentinode.rules"), read("packaging/debian/udev.rules"));
  put(join(root, "usr/lib/sysusers.d/sentinode.conf"), read("systemd/sysusers.conf"));
  put(join(root, "usr/bin/sentinode"), read("packaging/debian/sentinode"), 0o755);
}

export function stageManual(root: string, version: string, date: Date): void {
  put(join(root, "usr/share/man/man1/sentinode.1.gz"), gzip(manualPage(createProgram(), date)));
  put(join(root, "usr/share/bash-completion/completions/sentinode"), bashCompletion(createProgram()));
  const pages = ["docs", "config", "firmware-bridge"]
    .flatMap((folder) => filesIn(folder).map((path) => join(folder, path)))
    .filter((path) => !/^firmware-bridge\/(build\/|\.)/.test(path));
  for (const path of ["README.md", ...pages]) {
    put(join(root, DOC, path), readFileSync(path), path.endsWith(".sh") ? 0o755 : 0o644);
  }
  const signature = ` -- ${MAINTAINER}  ${date.toUTCString().replace("GMT", "+0000")}`;
  const entry = `sentinode (${version}) stable; urgency=medium\n\n  * Sentinode ${version}.`;
  put(join(root, DOC, "changelog.gz"), gzip(`${entry}\n\n${signature}\n`));
}

export function stageLicences(root: string, { carried }: Runtime, modules: string[]): void {
  const texts = {
    ...(carried && { "node.txt": carried.licences }),
    "native-modules.txt": ["SQLite itself is in the public domain.\n", ...modules].join(`\n${"-".repeat(80)}\n`),
    "bundle.txt": read("dist/THIRD-PARTY-NOTICES.txt"),
  };
  for (const [name, text] of Object.entries(texts)) put(join(root, DOC, "licences", name), text);
  const others = `This package also holds ${carried ? "Node.js, " : ""}native modules and libraries. Their licences are in\n/${DOC}/licences.`;
  put(join(root, DOC, "copyright"), `${read("LICENSE")}\n${others}\n`);
}
