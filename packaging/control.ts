/** The package's DEBIAN folder, written last, since it describes the rest. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import manifest from "../package.json" with { type: "json" };
import type { Architecture } from "./fetch.js";
import { filesIn, put } from "./files.js";

/** dpkg wants an address, and the project has none. Whoever hands the package on can give theirs. */
export const MAINTAINER = `The Sentinode project <${process.env.DEBEMAIL ?? "sentinode@example.org"}>`;

/** The newest C library whose symbols the binaries ask for. Every Debian that has it has a new enough libstdc++. */
function neededGlibc(binaries: string[]): string {
  const symbols = execFileSync("readelf", ["--version-info", ...binaries], { encoding: "utf8", maxBuffer: 2 ** 28 });
  return `2.${Math.max(...(symbols.match(/(?<=GLIBC_2\.)\d+/g) ?? []).map(Number))}`;
}

export function stageControl(root: string, architecture: Architecture, binaries: string[]): void {
  const files = filesIn(root);
  const kilobytes = files.reduce((sum, path) => sum + Math.ceil(statSync(join(root, path)).size / 1024), 0);
  const md5 = (path: string): string =>
    createHash("md5")
      .update(readFileSync(join(root, path)))
      .digest("hex");
  // gpiod is only suggested, because apt would go to the network for a recommendation.
  const control = `Package: sentinode
Version: ${manifest.version}
Architecture: ${architecture}
Maintainer: ${MAINTAINER}
Installed-Size: ${kilobytes}
Depends: libc6 (>= ${neededGlibc(binaries)}), libgcc-s1, libstdc++6, systemd, udev
Suggests: gpiod, mosquitto
Section: electronics
Priority: optional
Description: sensor agent that reports only changes, over MQTT
 Sentinode reads sensors on a field gateway, learns what is normal for each,
 keeps the readings in SQLite, and publishes changes and alerts.
 .
 It carries its own Node.js, and runs as a systemd service.
`;
  put(join(root, "DEBIAN/control"), control);
  put(join(root, "DEBIAN/md5sums"), files.map((path) => `${md5(path)}  ${path}\n`).join(""));
  for (const script of ["postinst", "prerm", "postrm"]) {
    put(join(root, "DEBIAN", script), readFileSync(join("packaging/debian", script)), 0o755);
  }
}
