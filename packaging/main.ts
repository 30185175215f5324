import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { Argument, Command, Option } from "commander";
import { messageOf } from "../src/model/errors.js";
import { buildDeb } from "./deb.js";
import { runtimeFor, toolsFor } from "./runtimes/choose.js";
import { ARCHITECTURES, type Architecture, type Debian, SUITES, type Target } from "./target.js";
import { requireTools } from "./tools.js";

const ALL = Object.keys(ARCHITECTURES) as Architecture[];

function make(
  chosen: Architecture | undefined,
  { debian, runtime: release }: { debian: Debian; runtime?: string },
): void {
  if (release && !chosen) throw new Error("a runtime is for one architecture; name it, as in: arm64 --runtime FOLDER");
  if (release && debian !== "12")
    throw new Error(`the package for Debian ${debian} runs on Debian's own Node.js; leave out --runtime`);
  const targets = (chosen ? [chosen] : ALL).map((architecture): Target => ({ debian, architecture }));
  requireTools(Object.assign({}, ...targets.map((target) => toolsFor(target, release))));
  execFileSync(process.execPath, ["scripts/build.mjs"], { stdio: "inherit" });
  for (const target of targets) {
    const runtime = runtimeFor(target, release);
    const deb = buildDeb(target, runtime);
    console.log(`${deb}, ${Math.round(statSync(deb).size / 1e6)} MB. ${runtime.description}`);
  }
}

try {
  new Command("npm run package --")
    .description("make Debian packages in build/")
    .addArgument(new Argument("[architecture]", "by default both").choices(ALL))
    .addOption(new Option("--debian <release>", "the gateway's Debian").choices(Object.keys(SUITES)).default("13"))
    .addOption(
      new Option(
        "--runtime <folder>",
        "for Debian 12, an unpacked release from nodejs.org to carry in place of conda-forge's",
      ).implies({ debian: "12" }),
    )
    .action(make)
    .parse();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
