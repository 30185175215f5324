/** The systems that a package can be made for. */
import manifest from "../package.json" with { type: "json" };

/** Debian's name of each architecture, with Node's, conda's and the compilers'. */
export const ARCHITECTURES = {
  arm64: { node: "arm64", conda: "linux-aarch64", triplet: "aarch64-linux-gnu" },
  amd64: { node: "x64", conda: "linux-64", triplet: "x86_64-linux-gnu" },
} as const;

export const SUITES = { "13": "trixie", "12": "bookworm" } as const;

export type Architecture = keyof typeof ARCHITECTURES;
export type Debian = keyof typeof SUITES;

export interface Target {
  debian: Debian;
  architecture: Architecture;
}

export const nameOf = ({ debian, architecture }: Target): string => `debian-${debian}-${architecture}`;

/** To apt, the package for Debian 13 is an upgrade of the same release's for Debian 12. */
export const versionFor = ({ debian }: Target): string => `${manifest.version}+deb${debian}`;

export const fileNameFor = (target: Target): string => `sentinode_${versionFor(target)}_${target.architecture}.deb`;
