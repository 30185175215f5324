/** From release 1's install script to the package. */
import { checkEqual } from "../../checks.js";
import { flipLevel, type Gateway, INSTALL, LIMIT_CONFIG, nextEvent, unitProperty, writeConfig } from "../gateway.js";
import { freshDebian } from "../mirror.js";
import { stageRelease1 } from "../releases.js";
import { carriesOn } from "./carries-on.js";

const DROP_IN = "/etc/systemd/system/sentinode.service.d";
const CARRIED_NODE = "cp -r /share/node /opt; ln -s /opt/node/bin/node /usr/local/bin";

export async function installScript(gateway: Gateway): Promise<void> {
  const { machine, share, target } = gateway;
  stageRelease1(share);
  await freshDebian(gateway);
  flipLevel(machine, 1000);
  await machine.run(target.debian === "12" ? CARRIED_NODE : "apt-get install -y nodejs");
  await machine.run("mkdir /etc/sentinode");
  await writeConfig(machine, LIMIT_CONFIG);
  await machine.run(`mkdir ${DROP_IN}; printf '[Service]\\nNice=3\\n' >${DROP_IN}/override.conf`);
  await machine.run("/share/release-1/systemd/install.sh");
  await nextEvent(gateway, "an event from release 1", ({ type }) => type === "limit");

  await carriesOn(gateway, "the package, over release 1's script,", INSTALL);
  checkEqual(
    "  with the package's unit and command, and the owner's override",
    [
      await machine.run(`realpath ${await unitProperty(machine, "FragmentPath")}`),
      await machine.run("type -P sentinode"),
      await unitProperty(machine, "Nice"),
    ],
    ["/usr/lib/systemd/system/sentinode.service", "/usr/bin/sentinode", "3"],
  );
  await machine.run("rm -rf /opt/sentinode /opt/node /usr/local/bin/node");
  await carriesOn(gateway, "a restart without the script's files", "systemctl restart sentinode");
}
