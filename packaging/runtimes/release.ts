/** A release from the makers of Node.js, which whoever makes the package has fetched and verified. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { prebuiltSqlite } from "../sqlite.js";
import type { Runtime } from "./runtime.js";

/** Returns its version, and refuses one that would not run from the package. One of another architecture is refused when it is stripped. */
export function checkRelease(runtime: string): string {
  const [header, settings] = ["node_version.h", "config.gypi"].map((name) => {
    const file = join(runtime, "include/node", name);
    if (existsSync(file)) return readFileSync(file, "utf8");
    throw new Error(`${runtime} is no Node.js release; name the folder that holds bin and include`);
  });
  // The package has no SQLite for an earlier Node-API.
  if (!(Number(/NODE_API_SUPPORTED_VERSION_MAX (\d+)/.exec(header)?.[1]) >= 10))
    throw new Error(`the Node.js in ${runtime} is too old; use 22.14 or later`);
  if (/node_shared\w*["']: ["']true/.test(settings))
    throw new Error(
      `the Node.js in ${runtime} needs shared libraries that the package does not carry; use the Node.js project's own build`,
    );
  return ["MAJOR", "MINOR", "PATCH"]
    .map((part) => new RegExp(`NODE_${part}_VERSION (\\d+)`).exec(header)?.[1])
    .join(".");
}

export function releaseRuntime(folder: string): Runtime {
  return {
    description: `It carries Node.js ${checkRelease(folder)}, as given to --runtime.`,
    depends: [],
    carried: {
      files: new Map([["bin/node", join(folder, "bin/node")]]),
      licences: readFileSync(join(folder, "LICENSE"), "utf8"),
    },
    sqlite: prebuiltSqlite(),
  };
}
