import { ARCHITECTURES, type Target } from "../target.js";
import { condaRuntime } from "./conda.js";
import { debianRuntime } from "./debian.js";
import { releaseRuntime } from "./release.js";
import type { Runtime } from "./runtime.js";

/** Debian 12's own Node.js is too old. `release` is the folder of one from its makers. */
export function runtimeFor(target: Target, release?: string): Runtime {
  if (release) return releaseRuntime(release);
  return target.debian === "12" ? condaRuntime(target.architecture) : debianRuntime(target);
}

/** The programs that making this package calls, each with the Debian package that has it. */
export function toolsFor({ debian, architecture }: Target, release?: string): Record<string, string | undefined> {
  const { triplet } = ARCHITECTURES[architecture];
  const suffix = triplet.replace("_", "-");
  const always = { "dpkg-deb": "dpkg", readelf: "binutils", [`${triplet}-strip`]: `binutils-${suffix}` };
  if (release) return always;
  if (debian === "12") return { ...always, micromamba: undefined };
  return { ...always, "apt-get": "apt", make: "make", python3: "python3", [`${triplet}-g++`]: `g++-${suffix}` };
}
