import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { Argument, Command } from "commander";
import { messageOf } from "../src/model/errors.js";
import { buildDeb, toolsFor } from "./deb.js";
import { ARCHITECTURES, type Architecture } from "./fetch.js";
import { checkRuntime } from "./runtime.js";
import { requireTools } from "./tools.js";

const ALL = Object.keys(ARCHITECTURES) as Architecture[];

function make(architecture: Architecture | undefined, { runtime }: { runtime?: string }): void {
  const architectures = architecture ? [architecture] : ALL;
  if (runtime && !architecture)
    throw new Error("a runtime is for one architecture; name it, as in: arm64 --runtime FOLDER");
  if (runtime) checkRuntime(runtime);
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
