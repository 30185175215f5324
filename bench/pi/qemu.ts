/** The emulated board: a Pi 3's processor and a Zero 2's memory. */
import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";

export const MEMORY_MB = 512;

/** `image` is the folder with the kernel. The console is appended to `log`. */
export function startQemu(image: string, disk: string, log: string, devices: string[], init?: string): ChildProcess {
  // Without gpio_keys the power button's line is free for the agent to watch.
  const kernelLine = [
    "console=ttyAMA0 quiet panic=-1 modprobe.blacklist=gpio_keys",
    ...(init ? [`first=${init}`] : []),
  ];
  const child = spawn(
    "qemu-system-aarch64",
    [
      ...["-M", "virt", "-cpu", "cortex-a53", "-smp", "2", "-m", String(MEMORY_MB)],
      ...["-nodefaults", "-display", "none", "-no-reboot"],
      ...["-kernel", join(image, "kernel"), "-initrd", join(image, "initrd"), "-append", kernelLine.join(" ")],
      ...["-drive", `file=${disk},format=raw,if=none,id=card`, "-device", "virtio-blk-device,drive=card"],
      ...["-device", "virtio-rng-device"],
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
