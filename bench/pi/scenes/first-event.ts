/** The README's first screen, as a new owner follows it, and then a broker. */
import { readFileSync } from "node:fs";
import { Random } from "../../../src/math/random.js";
import { check, checkEqual } from "../../checks.js";
import { CONFIG, eventually, type Gateway, nextEvent, query, unitProperty } from "../gateway.js";
import { BROKER_URL } from "../machine.js";

/** The lines of the README's first example, for a root who has no terminal. */
function readmeSteps(): string[] {
  const [, block] = /```sh\n(.*?)```/s.exec(readFileSync("README.md", "utf8")) ?? [];
  return block
    .trim()
    .split("\n")
    .map((line) =>
      line.replace(/^sudo | *#.*/g, "").replace(/^apt install \S+_arm64\.deb/, "apt install -y ./sentinode.deb"),
    );
}

export async function firstEvent(gateway: Gateway): Promise<void> {
  const { machine, target } = gateway;
  const random = new Random(1);
  let flow = 32;
  machine.feed(100, () => `flow=${(flow + 0.2 * random.normal()).toFixed(2)}`);
  checkEqual(
    `it is Debian ${target.debian} on ${target.architecture}`,
    await machine.run(". /etc/os-release; echo $VERSION_ID $(dpkg --print-architecture)"),
    `${target.debian} ${target.architecture}`,
  );
  checkEqual("it has no compiler, Node.js or npm", (await machine.attempt("type -P cc gcc node npm")).stdout, "");
  checkEqual("it has no default route", await machine.run("awk '$2 == \"00000000\"' /proc/net/route"), "");

  const steps = readmeSteps();
  const following = steps.findIndex((step) => step.includes("--follow"));
  for (const step of steps.slice(0, following)) await machine.run(`cd /share; ${step}`);
  checkEqual("the README's steps install and start it", await unitProperty(machine, "ActiveState"), "active");
  const node = await machine.run(`realpath /proc/${await unitProperty(machine, "MainPID")}/exe`);
  const owner = await machine.run(`dpkg-query --search ${node} | cut -d: -f1`);
  check(
    `it runs on ${target.debian === "12" ? "the package's" : "Debian's"} Node.js`,
    owner === (target.debian === "12" ? "sentinode" : "nodejs"),
    `${node}, ${await machine.run(`${node} --version`)}`,
  );
  checkEqual("the install brought no compiler or npm", (await machine.attempt("type -P cc gcc npm")).stdout, "");
  await machine.run(`systemd-run --unit follower -p StandardOutput=file:/run/followed ${steps[following]}`);
  const hasLearned = async (): Promise<boolean> => Number(await query(machine, "SELECT count(*) FROM blocks")) >= 4;
  await eventually("a minute of readings", hasLearned);
  flow = 25;
  const shown = await eventually("the first event", () => machine.run("grep -m1 'flow fell' /run/followed || true"));
  check(
    "its `events --follow` shows the change",
    /flow fell from 3[12]\.\d+ to 2[45]\.\d+/.test(shown),
    shown.replace(/ +/g, " "),
  );
  await machine.run("systemctl stop follower");
  const listed = await machine.run(steps.slice(following + 1).join("\n"));
  check("its last step lists the incident", listed.includes("flow fell"));

  await machine.run(`echo 'mqtt: { url: "${BROKER_URL}" }' >>${CONFIG}; systemctl restart sentinode`);
  await eventually("the stored event", () => gateway.received().some(({ type }) => type === "change"));
  flow = 50;
  const { summary } = await nextEvent(gateway, "a rise", (event) => event.summary.startsWith("flow rose"));
  check("a change on the port reaches a subscriber", / to (49|50)\.\d/.test(summary), summary);

  const status = await machine.run(`cat /proc/${await unitProperty(machine, "MainPID")}/status`);
  const field = (name: string): string | undefined => new RegExp(`^${name}:\\s+(\\S+)`, "m").exec(status)?.[1];
  checkEqual(
    "it runs as sentinode, with no capability, no new privileges and a filter on system calls",
    ["Uid", "CapBnd", "NoNewPrivs", "Seccomp"].map(field),
    [await machine.run("id -u sentinode"), "0000000000000000", "1", "2"],
  );

  machine.unplug();
  await nextEvent(gateway, "word of the lost port", ({ type, severity }) => type === "health" && severity !== "info");
  machine.plugIn();
  const back = await nextEvent(gateway, "the port", ({ type, severity }) => type === "health" && severity === "info");
  check("it finds the adapter again after replugging", back.watch === "board", back.summary);
}
