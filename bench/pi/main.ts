/** Runs the package on an emulated Debian. docs/deployment.md says what that shows, and what it cannot. */
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { buildDeb } from "../../packaging/deb.js";
import { runtimeFor, toolsFor } from "../../packaging/runtimes/choose.js";
import { ARCHITECTURES, nameOf, SUITES, type Target } from "../../packaging/target.js";
import { requireTools } from "../../packaging/tools.js";
import { messageOf } from "../../src/model/errors.js";
import { Mosquitto } from "../../test/support/mosquitto.js";
import { check, summary } from "../checks.js";
import { type Gateway, INSTALL } from "./gateway.js";
import { prepareImage } from "./image.js";
import { Machine } from "./machine.js";
import { freshDebian, stageMirror } from "./mirror.js";
import { BOARDS, MEMORY_MB } from "./qemu.js";
import { firstEvent } from "./scenes/first-event.js";
import { gpio } from "./scenes/gpio.js";
import { installScript } from "./scenes/install-script.js";
import { memory } from "./scenes/memory.js";
import { powerCuts } from "./scenes/power-cuts.js";
import { replay } from "./scenes/replay.js";
import { upgrade } from "./scenes/upgrade.js";
import { watchdog } from "./scenes/watchdog.js";

const SCENES: Record<string, (gateway: Gateway, cuts: number) => Promise<void>> = {
  "first-event": firstEvent,
  gpio,
  watchdog,
  "power-cuts": powerCuts,
  memory,
  replay,
  upgrade,
  "install-script": installScript,
};

/** These come last, and each begins on a fresh disk. */
const REFLASHING = ["upgrade", "install-script"];

const TOOLS = {
  "dpkg-scanpackages": "dpkg-dev",
  unxz: "xz-utils",
  mmdebstrap: "mmdebstrap",
  mke2fs: "e2fsprogs",
  depmod: "kmod",
  cpio: "cpio",
  mosquitto: "mosquitto",
  socat: "socat",
  git: "git",
  ...(process.getuid?.() === 0 ? {} : { fakeroot: "fakeroot" }),
};

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Use a whole number, such as 20.");
}

async function play(gateway: Gateway, names: string[], cuts: number): Promise<void> {
  if (!REFLASHING.includes(names[0])) await freshDebian(gateway);
  if (!["first-event", ...REFLASHING].includes(names[0])) await gateway.machine.run(INSTALL);
  for (const name of names) {
    console.log(name);
    await SCENES[name](gateway, cuts);
  }
}

interface Options extends Target {
  cuts: number;
  deb?: string;
}

async function bench(chosen: string[], { cuts, deb, ...target }: Options): Promise<void> {
  const board = BOARDS[target.architecture];
  const names = Object.keys(SCENES).filter((name) => chosen.length === 0 || chosen.includes(name));
  if (names.includes("gpio") && target.architecture !== "arm64")
    throw new Error("only the ARM machine has a GPIO chip; name the other scenes");
  requireTools({ ...TOOLS, [board.qemu]: board.debianPackage, ...toolsFor(target) });
  const [image, folder, share] = ["image", "run", "run/share"].map((name) => resolve("build/pi", nameOf(target), name));
  execFileSync(process.execPath, ["scripts/build.mjs"], { stdio: "inherit" });
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(share, { recursive: true });
  copyFileSync(deb ?? buildDeb(target, runtimeFor(target)), join(share, "sentinode.deb"));
  stageMirror(share, target);
  await prepareImage(target, image);

  const broker = await Mosquitto.start({ lines: ["persistence true"] });
  const machine = new Machine({ image: { ...target, folder: image }, share, folder, brokerPort: broker.port });
  try {
    const session = { clientId: "witness", clean: false, properties: { sessionExpiryInterval: 86_400 } };
    const { on } = await broker.subscribe("sentinode/+/event/#", session);
    console.log(
      `Debian ${target.debian} on an emulated ${board.cpu} with ${MEMORY_MB} MB. It is no Pi, and its timings mean nothing.`,
    );
    await play({ target, machine, broker, share, received: () => on("/event/") }, names, cuts);
  } catch (error) {
    check("the scene runs to its end", false, messageOf(error));
    const journal = await machine.run("journalctl --lines 2000").catch(messageOf);
    writeFileSync(join(folder, "journal.log"), journal);
  } finally {
    await machine.close();
    await broker.close();
    rmSync(share, { recursive: true });
  }
  console.log(`The logs are in ${folder}.\n${summary()}`);
}

// So that QEMU is ended too.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

try {
  await new Command("npm run bench:pi --")
    .addArgument(new Argument("[scenes...]", "by default all").choices(Object.keys(SCENES)))
    .addOption(new Option("--debian <release>", "the machine's Debian").choices(Object.keys(SUITES)).default("13"))
    .addOption(
      new Option("--architecture <name>", "the machine's").choices(Object.keys(ARCHITECTURES)).default("arm64"),
    )
    .option("--cuts <count>", "how many power cuts", count, 20)
    .option("--deb <file>", "a package to try, in place of a new one")
    .action(bench)
    .parseAsync();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
