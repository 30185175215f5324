/** The package's DEBIAN folder, written last, since it describes the rest. */
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { neededGlibc } from "./elf.js";
import { filesIn, put } from "./files.js";
import type { Runtime } from "./runtimes/runtime.js";
import { type Target, versionFor } from "./target.js";

/** dpkg wants an address, and the project has none. Whoever hands the package on can give theirs. */
export const MAINTAINER = `The Sentinode project <${process.env.DEBEMAIL ?? "sentinode@example.org"}>`;

export function stageControl(root: string, target: Target, runtime: Runtime, binaries: string[]): void {
  const files = filesIn(root);
  const kilobytes = files.reduce((sum, path) => sum + Math.ceil(statSync(join(root, path)).size / 1024), 0);
  const md5 = (path: string): string =>
    createHash("md5")
      .update(readFileSync(join(root, path)))
      .digest("hex");
  // Every Debian that has this C library has a new enough libstdc++.
  const system = [`libc6 (>= ${neededGlibc(binaries)})`, "libgcc-s1", "libstdc++6", "systemd", "udev"];
  // gpiod is only suggested, because apt would go to the network for a recommendation.
  const control = `Package: sentinode
Version: ${versionFor(target)}
Architecture: ${target.architecture}
Maintainer: ${MAINTAINER}
Installed-Size: ${kilobytes}
Depends: ${[...system, ...runtime.depends].join(", ")}
Suggests: gpiod, mosquitto
Section: electronics
Priority: optional
Description: sensor agent that reports only changes, over MQTT
 Sentinode reads sensors on a field gateway, learns what is normal for each,
 keeps the readings in SQLite, and publishes changes and alerts. It is a
 systemd service.
 .
 ${runtime.description}
`;
  put(join(root, "DEBIAN/control"), control);
  put(join(root, "DEBIAN/md5sums"), files.map((path) => `${md5(path)}  ${path}\n`).join(""));
  if (!runtime.carried) put(join(root, "DEBIAN/triggers"), readFileSync("packaging/debian/triggers"));
  for (const script of ["postinst", "prerm", "postrm"]) {
    put(join(root, "DEBIAN", script), readFileSync(join("packaging/debian", script)), 0o755);
  }
}
