/** From release 2's package to this one, through upgrades of itself and of Debian's Node.js, and out again. */
import manifest from "../../../package.json" with { type: "json" };
import { versionFor } from "../../../packaging/target.js";
import { check, checkEqual } from "../../checks.js";
import {
  CONFIG,
  DATABASE,
  eventually,
  flipLevel,
  type Gateway,
  INSTALL,
  LIMIT_CONFIG,
  nextEvent,
  query,
  unitProperty,
  writeConfig,
} from "../gateway.js";
import type { Machine } from "../machine.js";
import { freshDebian } from "../mirror.js";
import { stageRelease2 } from "../releases.js";
import { carriesOn } from "./carries-on.js";

const SYSTEM_FILES = ["/usr/lib/systemd/system/sentinode.service", "/usr/lib/udev/rules.d/60-sentinode.rules"];

const versions = async (machine: Machine): Promise<string[]> =>
  (await machine.run("dpkg-query --show sentinode | cut -f2; sentinode --version")).split("\n");

const readings = async (machine: Machine): Promise<string[]> =>
  (await machine.run(`sentinode export --config ${CONFIG} --channel level`)).split("\n").slice(1);

async function fromRelease2(gateway: Gateway): Promise<void> {
  const { machine, share, target } = gateway;
  stageRelease2(share, target);
  await freshDebian(gateway);
  flipLevel(machine, 1000);
  await machine.run(`apt-get install -y /share/release-2.deb ${target.debian === "12" ? "" : "nodejs"}`);
  await writeConfig(machine, LIMIT_CONFIG);
  await machine.run("systemctl start sentinode");
  await nextEvent(gateway, "an event from release 2", ({ type }) => type === "limit");
  checkEqual("release 2's package runs", await versions(machine), ["0.1.0", "0.1.0"]);
  await eventually("stored readings", async () => (await query(machine, "SELECT count(*) FROM blocks")) !== "0");
  const before = await readings(machine);

  await carriesOn(gateway, "the package, over release 2's,", INSTALL);
  checkEqual("  with its own version", await versions(machine), [versionFor(target), manifest.version]);
  const after = await readings(machine);
  check(
    `  with the ${before.length} readings`,
    before.length > 0 && before.every((row, index) => row === after[index]),
  );
  checkEqual("  with the database whole", await query(machine, "PRAGMA integrity_check"), "ok");
  // Release 2 had them under /lib, which is the same folder, so dpkg could have deleted them as it moved them.
  checkEqual(
    "  with the unit and the udev rule in /usr/lib",
    (await machine.attempt(`ls ${SYSTEM_FILES.join(" ")}`)).stdout,
    `${SYSTEM_FILES.join("\n")}\n`,
  );
}

export async function upgrade(gateway: Gateway): Promise<void> {
  const { machine, target } = gateway;
  await fromRelease2(gateway);
  await carriesOn(gateway, "the package, over itself,", `${INSTALL} --reinstall`);
  if (target.debian !== "12")
    await carriesOn(gateway, "Debian's nodejs, over itself,", "apt-get install -y --reinstall nodejs");

  for (const verb of ["remove", "purge"]) {
    await machine.run(`apt-get ${verb} -y sentinode`);
    const left = await machine.attempt(`ls -d /usr/lib/sentinode /usr/bin/sentinode ${CONFIG} ${DATABASE}`);
    checkEqual(
      `${verb} stops it, and leaves the configuration and the data`,
      [await unitProperty(machine, "ActiveState"), left.stdout],
      ["inactive", `${CONFIG}\n${DATABASE}\n`],
    );
  }
  await carriesOn(gateway, "installing it again", INSTALL);
}
