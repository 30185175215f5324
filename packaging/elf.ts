/** What binaries of any architecture ask of the system. */
import { execFileSync } from "node:child_process";

const readelf = (...args: string[]): string =>
  execFileSync("readelf", args, { encoding: "utf8", maxBuffer: 2 ** 28, env: { ...process.env, LC_ALL: "C" } });

export const neededLibraries = (binary: string): string[] =>
  readelf("--dynamic", binary).match(/(?<=\(NEEDED\).*\[)[^\]]+/g) ?? [];

/** The newest C library whose symbols they use. */
export const neededGlibc = (binaries: string[]): string =>
  `2.${Math.max(...(readelf("--version-info", ...binaries).match(/(?<=GLIBC_2\.)\d+/g) ?? []).map(Number))}`;
