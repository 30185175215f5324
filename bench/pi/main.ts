/** Runs the arm64 package on an emulated Debian. docs/deployment.md says what that shows, and what it cannot. */
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Argument, Command, InvalidArgumentError } from "commander";
import { buildDeb, toolsFor } from "../../packaging/deb.js";
import { requireTools } from "../../packaging/tools.js";
import { messageOf } from "../../src/model/errors.js";
import { Mosquitto } from "../../test/support/mosquitto.js";
import { check, summary } from "../checks.js";
import { type Gateway, INSTALL } from "./gateway.js";
import { prepareImage } from "./image.js";
import { Machine } from "./machine.js";
import { MEMORY_MB } from "./qemu.js";
import { firstEvent } from "./scenes/first-event.js";
import { gpio } from "./scenes/gpio.js";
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
};

const TOOLS = {
  "qemu-system-aarch64": "qemu-system-arm",
  mmdebstrap: "mmdebstrap",
  mke2fs: "e2fsprogs",
  depmod: "kmod",
  cpio: "cpio",
  mosquitto: "mosquitto",
  socat: "socat",
  git: "git",
  ...(process.getuid?.() === 0 ? {} : { fakeroot: "fakeroot" }),
  ...toolsFor(["arm64"]),
};

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Use a whole number, such as 20.");
}

async function play(gateway: Gateway, names: string[], cuts: number): Promise<void> {
  if (names[0] !== "upgrade") await gateway.machine.reflash();
  if (!["first-event", "upgrade"].includes(names[0])) await gateway.machine.run(INSTALL);
  for (const name of names) {
    console.log(name);
    await SCENES[name](gateway, cuts);
  }
}

async function bench(chosen: string[], { cuts, deb }: { cuts: number; deb?: string }): Promise<void> {
  requireTools(TOOLS);
  const [image, folder, share] = ["image", "run", "run/share"].map((name) => resolve("build/pi", name));
  await prepareImage(image);
  execFileSync(process.execPath, ["scripts/build.mjs"], { stdio: "inherit" });
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(share, { recursive: true });
  copyFileSync(deb ?? buildDeb("arm64"), join(share, "sentinode.deb"));

  const broker = await Mosquitto.start({ lines: ["persistence true"] });
  const machine = new Machine({ image, share, folder, brokerPort: broker.port });
  try {
    const session = { clientId: "witness", clean: false, properties: { sessionExpiryInterval: 86_400 } };
    const { on } = await broker.subscribe("sentinode/+/event/#", session);
    console.log(`Debian 12 on an emulated Cortex-A53 with ${MEMORY_MB} MB. It is no Pi, and its timings mean nothing.`);
    const names = Object.keys(SCENES).filter((name) => chosen.length === 0 || chosen.includes(name));
    await play({ machine, broker, share, received: () => on("/event/") }, names, cuts);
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
    .option("--cuts <count>", "how many power cuts", count, 20)
    .option("--deb <file>", "an arm64 package to try, in place of a new one")
    .action(bench)
    .parseAsync();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
