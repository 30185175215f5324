import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Refuses a Node.js that would not run from the package. One of another architecture is refused when it is stripped. */
export function checkRuntime(runtime: string): void {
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
}
