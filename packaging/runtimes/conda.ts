/** conda-forge's Node.js, with the libraries that it loads. micromamba checks each download against the channel's index. */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { neededLibraries } from "../elf.js";
import { filesIn } from "../files.js";
import { prebuiltSqlite } from "../sqlite.js";
import { ARCHITECTURES, type Architecture } from "../target.js";
import { CARRIED, type Files, type Runtime } from "./runtime.js";

/** The newest of this line is taken, so that making the package again brings its security fixes. */
export const CONDA_NODE = "24";
const DEBIAN_12_GLIBC = "2.36";

/** What conda-meta says of an installed package. */
interface Installed {
  name: string;
  version: string;
  license: string;
  sha256: string;
  files: string[];
  extracted_package_dir: string;
}

/** Makes a new environment in `prefix`, from conda-forge alone. */
export function installCondaNode(version: string, prefix: string, flags: string[] = []): void {
  const channel = ["--override-channels", "--channel=conda-forge"];
  rmSync(prefix, { recursive: true, force: true });
  execFileSync(
    "micromamba",
    ["create", "--quiet", "--yes", `--prefix=${prefix}`, ...channel, ...flags, `nodejs=${version}`],
    {
      env: { ...process.env, CONDA_OVERRIDE_GLIBC: DEBIAN_12_GLIBC },
      stdio: ["ignore", "ignore", 2],
    },
  );
}

/** The program, and each library of the environment that it loads. It finds them in ../lib. */
export function loadedFiles(prefix: string): Files {
  const files: Files = new Map([["bin/node", join(prefix, "bin/node")]]);
  // A Map's iterator also visits what is added on the way.
  for (const file of files.values()) {
    for (const name of neededLibraries(file)) {
      const library = join(prefix, "lib", name);
      if (existsSync(library)) files.set(`lib/${name}`, library);
    }
  }
  return files;
}

/** Most packages keep their licence beside their files. GCC's install theirs, which adds to the GPL that Debian has. */
function licenceOf(
  prefix: string,
  { name, version, license, sha256, files, extracted_package_dir }: Installed,
): string {
  const folder = join(extracted_package_dir, "info/licenses");
  const texts = [
    ...(existsSync(folder) ? filesIn(folder).map((path) => join(folder, path)) : []),
    ...files.filter((path) => path.startsWith("share/licenses/")).map((path) => join(prefix, path)),
  ].map((file) => readFileSync(file, "utf8").trim());
  const gpl = license.startsWith("GPL-3") ? ["The GPL is in /usr/share/common-licenses/GPL-3."] : [];
  const title = `${name} ${version} (${license})\nfrom conda-forge's package with SHA-256 ${sha256}`;
  return `${[title, ...gpl, ...texts].join("\n\n")}\n`;
}

export function condaRuntime(architecture: Architecture): Runtime {
  const platform = ARCHITECTURES[architecture].conda;
  const prefix = resolve("build/fetched", `conda-${architecture}`);
  try {
    // OpenSSL has its folder compiled in. That must be the gateway's, which only root can write, and not this one.
    installCondaNode(CONDA_NODE, prefix, [`--platform=${platform}`, `--relocate-prefix=${CARRIED}`]);
  } catch {
    throw new Error(
      `micromamba could not install Node.js ${CONDA_NODE} for ${platform}; to carry a release from nodejs.org, give --runtime`,
    );
  }
  const files = loadedFiles(prefix);
  const used = readdirSync(join(prefix, "conda-meta"))
    .filter((name) => name.endsWith(".json"))
    .map((name): Installed => JSON.parse(readFileSync(join(prefix, "conda-meta", name), "utf8")))
    .filter((installed) => installed.files.some((path) => files.has(path)));
  return {
    description: `It carries conda-forge's Node.js ${used.find(({ name }) => name === "nodejs")?.version}.`,
    depends: [],
    carried: { files, licences: used.map((one) => licenceOf(prefix, one)).join(`\n${"-".repeat(80)}\n`) },
    sqlite: prebuiltSqlite(),
  };
}
