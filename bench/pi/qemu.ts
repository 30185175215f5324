/** The emulated board: a Pi 3's processor, or a PC's, and a Zero 2's memory. */
import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import type { Target } from "../../packaging/target.js";

export const MEMORY_MB = 512;

/** `bus` ends the names of QEMU's virtio devices, and `busModule` is the kernel's driver for it. */
export const BOARDS = {
  arm64: {
    qemu: "qemu-system-aarch64",
    debianPackage: "qemu-system-arm",
    machine: "virt",
    cpu: "cortex-a53",
    console: "ttyAMA0",
    bus: "device",
    busModule: "virtio_mmio",
  },
  amd64: {
    qemu: "qemu-system-x86_64",
    debianPackage: "qemu-system-x86",
    machine: "q35",
    cpu: "Nehalem",
    console: "ttyS0",
    bus: "pci",
    busModule: "virtio_pci",
  },
} as const;

/** `folder` holds the kernel, the start-up disk, and the disk as Debian comes. */
export interface Image extends Target {
  folder: string;
}

/** The console is appended to `log`. */
export function startQemu(image: Image, disk: string, log: string, devices: string[], init?: string): ChildProcess {
  const board = BOARDS[image.architecture];
  // Without gpio_keys the power button's line is free for the agent to watch.
  const kernelLine = [
    `console=${board.console} quiet panic=-1 modprobe.blacklist=gpio_keys`,
    ...(init ? [`first=${init}`] : []),
  ];
  const child = spawn(
    board.qemu,
    [
      ...["-M", board.machine, "-cpu", board.cpu, "-smp", "2", "-m", String(MEMORY_MB)],
      ...["-nodefaults", "-display", "none", "-no-reboot"],
      ...[
        "-kernel",
        join(image.folder, "kernel"),
        "-initrd",
        join(image.folder, "initrd"),
        "-append",
        kernelLine.join(" "),
      ],
      ...["-drive", `file=${disk},format=raw,if=none,id=card`, "-device", `virtio-blk-${board.bus},drive=card`],
      ...["-device", `virtio-rng-${board.bus}`],
      ...["-chardev", `file,id=console,path=${log},append=on`, "-serial", "chardev:console"],
      ...devices,
    ],
    { stdio: ["ignore", "ignore", "inherit"] },
  );
  const kill = (): boolean => child.kill("SIGKILL");
  process.once("exit", kill);
  child.once("exit", () => process.off("exit", kill));
  return child;
}
