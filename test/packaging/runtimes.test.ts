// Which Node.js each package has. Fetching and compiling need the network, so `npm run bench:pi` tries those.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { stageControl } from "../../packaging/control.js";
import { filesIn, put } from "../../packaging/files.js";
import { loadedFiles } from "../../packaging/runtimes/conda.js";
import { abiOf } from "../../packaging/runtimes/debian.js";
import { checkRelease } from "../../packaging/runtimes/release.js";
import type { Runtime } from "../../packaging/runtimes/runtime.js";
import { type Debian, fileNameFor, versionFor } from "../../packaging/target.js";
import { tempFolder } from "../support/command.js";
import { lacks } from "../support/needs.js";

const header = (values: Record<string, number>): string =>
  Object.entries(values)
    .map(([name, value]) => `#define NODE_${name} ${value}\n`)
    .join("");

it("binds the package to the ABI and the major version of Debian's Node.js", () => {
  const { depends } = abiOf(header({ MAJOR_VERSION: 20, MINOR_VERSION: 19, MODULE_VERSION: 115 }));
  expect(depends).toEqual(["nodejs (>= 20.19)", "nodejs (<< 21~)", "libnode115"]);
  expect(() => abiOf(header({ MAJOR_VERSION: 20, MINOR_VERSION: 19 }))).toThrow("no NODE_MODULE_VERSION");
});

it("reads a release's version, and refuses one that is none, is too old or needs shared libraries", () => {
  const release = (api: number, settings: string): string => {
    const folder = tempFolder();
    const values = { MAJOR_VERSION: 24, MINOR_VERSION: 3, PATCH_VERSION: 1, API_SUPPORTED_VERSION_MAX: api };
    put(join(folder, "include/node/node_version.h"), header(values));
    put(join(folder, "include/node/config.gypi"), settings);
    return folder;
  };
  const alone = '"node_shared": "false", "node_shared_libuv": "false", "node_use_openssl": "true"';
  expect(checkRelease(release(10, alone))).toBe("24.3.1");
  expect(() => checkRelease(tempFolder())).toThrow("is no Node.js release");
  expect(() => checkRelease(release(9, alone))).toThrow("too old");
  for (const shared of ['"node_shared": "true"', "'node_shared_libuv': 'true'"])
    expect(() => checkRelease(release(10, shared))).toThrow("needs shared libraries");
});

it.skipIf(lacks("gcc"))("carries the libraries that a program loads through others, and no more", () => {
  const prefix = tempFolder();
  const link = (path: string, ...flags: string[]): unknown =>
    execFileSync("gcc", ["-shared", "-xc", "/dev/null", "-Llib", "-Wl,--no-as-needed", ...flags, "-o", path], {
      cwd: prefix,
    });
  for (const folder of ["bin", "lib"]) mkdirSync(join(prefix, folder));
  link("lib/libunused.so");
  link("lib/libinner.so");
  link("lib/libouter.so", "-linner");
  link("bin/node", "-louter", "-lm");
  expect([...loadedFiles(prefix).keys()]).toEqual(["bin/node", "lib/libouter.so", "lib/libinner.so"]);
});

describe.skipIf(lacks("dpkg") || lacks("readelf", "binutils"))("the package", () => {
  function control(debian: Debian, more: Partial<Runtime>): { text: string; files: string[] } {
    const root = tempFolder();
    const runtime = { description: "It has some Node.js.", depends: [], sqlite: new Map(), ...more };
    stageControl(root, { debian, architecture: "arm64" }, runtime, ["/bin/sh"]);
    return { text: readFileSync(join(root, "DEBIAN/control"), "utf8"), files: filesIn(join(root, "DEBIAN")) };
  }

  it("says which Node.js it has, and follows Debian's only if it carries none", () => {
    const system = control("13", { depends: ["libnode115"] });
    const carrying = control("12", { carried: { files: new Map(), licences: "" } });
    expect(system.text).toMatch(/^Depends: libc6 \(>= 2\.\d+\), .*, libnode115$/m);
    expect(carrying.text).toContain("\n It has some Node.js.\n");
    expect([system, carrying].map(({ files }) => files.includes("triggers"))).toEqual([true, false]);
  });

  it("is newer to dpkg than release 2's, and for Debian 13 than for Debian 12", () => {
    const [older, newer] = (["12", "13"] as const).map((debian) => versionFor({ debian, architecture: "arm64" }));
    const isBefore = (a: string, b: string): boolean =>
      spawnSync("dpkg", ["--compare-versions", a, "lt", b]).status === 0;
    expect([isBefore("0.1.0", older), isBefore(older, newer)]).toEqual([true, true]);
  });
});

it("names today's files in the manual, and today's version in the lock file", () => {
  for (const page of ["README.md", "docs/deployment.md"])
    expect(readFileSync(page, "utf8")).toContain(`./${fileNameFor({ debian: "13", architecture: "arm64" })}`);
  expect(JSON.parse(readFileSync("package-lock.json", "utf8")).version).toBe(manifest.version);
});
