/** Fetches Debian's packages for any target, without root. apt checks each against the archive's signed index. */
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { put } from "./files.js";
import { SUITES, type Target } from "./target.js";

const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";

const output = (program: string, ...args: string[]): string => execFileSync(program, args, { encoding: "utf8" }).trim();

/** The one that this machine's apt uses. */
export function mirror(): string {
  const filter = ["Identifier: Packages", "Label: Debian"];
  const [found] = output("apt-get", "indextargets", "--format", "$(REPO_URI)", ...filter).split("\n");
  const chosen = process.env.DEBIAN_MIRROR ?? found;
  if (!chosen) throw new Error("apt knows no Debian mirror; run `sudo apt-get update`, or set DEBIAN_MIRROR to one");
  return chosen;
}

/** This machine's settings for reaching the mirror, such as a proxy, as lines of apt.conf. */
export const mirrorSettings = (): string[] =>
  output("apt-config", "dump").match(/^Acquire::(Check-|https?::).*$/gm) ?? [];

/** Leaves the .deb files in `folder`. This machine's own lists and packages are not touched. */
export function downloadDebs(target: Target, names: string[], folder: string, dependencies: boolean = false): void {
  const root = mkdtempSync(join(tmpdir(), "sentinode-apt-"));
  const settings = [
    `Dir "${root}";`,
    `Dir::State::status "${root}/status";`,
    `Dir::Cache::archives "${resolve(folder)}";`,
    `APT::Architecture "${target.architecture}";`,
    `APT::Architectures "${target.architecture}";`,
    'APT::Install-Recommends "false";',
    'APT::Sandbox::User "root";',
    'Acquire::Languages "none";',
    ...mirrorSettings(),
  ];
  const apt = (...args: string[]): unknown =>
    execFileSync("apt-get", ["-qq", ...args], {
      cwd: folder,
      env: { ...process.env, APT_CONFIG: join(root, "apt.conf") },
      stdio: ["ignore", "ignore", 2],
    });
  try {
    put(join(root, "apt.conf"), `${settings.join("\n")}\n`);
    put(join(root, "status"), "");
    put(join(root, "etc/apt/sources.list"), `deb [signed-by=${KEYRING}] ${mirror()} ${SUITES[target.debian]} main\n`);
    for (const path of ["etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/lib/apt/lists", "var/cache/apt"])
      mkdirSync(join(root, path), { recursive: true });
    mkdirSync(folder, { recursive: true });
    apt("update", "--error-on=any");
    apt(...(dependencies ? ["install", "--download-only"] : ["download"]), ...names);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
