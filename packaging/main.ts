import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Argument, Command } from "commander";
import { messageOf } from "../src/model/errors.js";
import { buildDeb, toolsFor } from "./deb.js";
import { ARCHITECTURES, type Architecture } from "./fetch.js";
import { requireTools } from "./tools.js";

const ALL = Object.keys(ARCHITECTURES) as Architecture[];

/** The package has no SQLite for a Node.js before 22.14. One of another architecture is refused when it is stripped. */
function checkRuntime(runtime: string, architecture: Architecture | undefined): void {
  if (!architecture) throw new Error("a runtime is for one architecture; name it, as in: arm64 --runtime FOLDER");
  const file = join(runtime, "include/node/node_version.h");
  if (!existsSync(file))
    throw new Error(`${runtime} is no Node.js release; name the folder that holds bin and include`);
  const header = readFileSync(file, "utf8");
  if (Number(/NODE_API_SUPPORTED_VERSION_MAX (\d+)/.exec(header)?.[1]) >= 10) return;
  throw new Error(`the Node.js in ${runtime} is too old; use 22.14 or later`);
}

function make(architecture: Architecture | undefined, { runtime }: { runtime?: string }): void {
  const architectures = architecture ? [architecture] : ALL;
  if (runtime) checkRuntime(runtime, architecture);
  requireTools(toolsFor(architectures));
  execFileSync(process.execPath, ["scripts/build.mjs"], { stdio: "inherit" });
  for (const one of architectures) {
    const deb = buildDeb(one, runtime);
    console.log(`${deb}, ${Math.round(statSync(deb).size / 1e6)} MB`);
  }
}

try {
  new Command("npm run package --")
    .description("make Debian packages in build/")
    .addArgument(new Argument("[architecture]", "by default both").choices(ALL))
    .option("--runtime <folder>", "an unpacked Node.js release to carry, in place of the pinned one")
    .action(make)
    .parse();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
