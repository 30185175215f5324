// Copies this package, with the native modules that it has already installed, into the folder that is named.
import { cpSync, existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const INSTALL_ONLY = new Set(["prebuild-install", "node-addon-api"]);
const BUILD_LEFTOVERS = /^(node_modules|deps|build\/Release\/(obj|obj\.target|.*\.a))$/;

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

function copyDependencies(from, to) {
  const places = createRequire(join(from, "package.json")).resolve.paths("a-package");
  const { dependencies = {}, optionalDependencies = {} } = manifestOf(from);
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
    if (INSTALL_ONLY.has(name)) continue;
    const found = places.map((place) => join(place, name)).find(existsSync);
    if (!found && name in optionalDependencies) continue;
    if (!found) throw new Error(`${name} is not installed; run npm ci first`);
    const [source, target] = [realpathSync(found), join(to, "node_modules", name)];
    cpSync(source, target, {
      recursive: true,
      dereference: true,
      filter: (path) => !BUILD_LEFTOVERS.test(relative(source, path)),
    });
    copyDependencies(source, target);
  }
}

const root = fileURLToPath(new URL("..", import.meta.url));
const [, , release] = process.argv;
for (const part of ["package.json", "LICENSE", "dist", "config", "docs", "systemd", "firmware-bridge"]) {
  if (existsSync(join(root, part))) cpSync(join(root, part), join(release, part), { recursive: true });
}
copyDependencies(root, release);
