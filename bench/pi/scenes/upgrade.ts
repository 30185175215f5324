/** From release 1's install script to the package, from the package to itself, and out again. */
import { check, checkEqual } from "../../checks.js";
import {
  CONFIG,
  DATABASE,
  flipLevel,
  type Gateway,
  INSTALL,
  LIMIT_CONFIG,
  nextEvent,
  storedEvents,
  unitProperty,
  writeConfig,
} from "../gateway.js";
import { stageRelease1 } from "../release-1.js";

const DROP_IN = "/etc/systemd/system/sentinode.service.d";

/** Runs `command`, after which a new agent must carry on from the old one's configuration and events. */
async function carriesOn(gateway: Gateway, what: string, command: string): Promise<void> {
  const { machine } = gateway;
  const config = (): Promise<string> => machine.run(`cat ${CONFIG}`);
  const [before, configBefore, pid] = [
    await storedEvents(machine),
    await config(),
    await unitProperty(machine, "MainPID"),
  ];
  await machine.run(command);
  const now = await unitProperty(machine, "MainPID");
  const program = await machine.run(`readlink /proc/${now}/exe`);
  check(`${what} starts a new agent`, now !== pid && program === "/usr/lib/sentinode/node", program);
  const { id } = await nextEvent(gateway, "an event", ({ type }) => type === "limit");
  const after = await storedEvents(machine);
  const series = (one: string): string => one.replace(/\d+$/, "");
  checkEqual(
    `  with the configuration, the ${before.length} events and the series of ids, and enabled`,
    [await config(), after.slice(0, before.length), series(id), await unitProperty(machine, "UnitFileState")],
    [configBefore, before, series(before[0].id), "enabled"],
  );
}

export async function upgrade(gateway: Gateway): Promise<void> {
  const { machine, share } = gateway;
  stageRelease1(share);
  await machine.reflash();
  flipLevel(machine, 1000);
  await machine.run("cp /share/release-1/node /usr/local/bin; mkdir /etc/sentinode");
  await writeConfig(machine, LIMIT_CONFIG);
  await machine.run(`mkdir ${DROP_IN}; printf '[Service]\\nNice=3\\n' >${DROP_IN}/override.conf`);
  await machine.run("/share/release-1/systemd/install.sh");
  await nextEvent(gateway, "an event from release 1", ({ type }) => type === "limit");

  await carriesOn(gateway, "the package, over release 1's script,", INSTALL);
  checkEqual(
    "  with the package's unit and command, and the owner's override",
    [
      await unitProperty(machine, "FragmentPath"),
      await machine.run("type -P sentinode"),
      await unitProperty(machine, "Nice"),
    ],
    ["/lib/systemd/system/sentinode.service", "/usr/bin/sentinode", "3"],
  );
  await machine.run("rm -r /opt/sentinode /usr/local/bin/node");
  await carriesOn(gateway, "the package, over itself,", `${INSTALL} --reinstall`);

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
