/** Makes a disk with Debian, from the mirrors that this machine's apt uses, and keeps it for later runs. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { mirror, mirrorSettings } from "../../packaging/apt.js";
import { SUITES, type Target } from "../../packaging/target.js";
import { BOARDS, startQemu } from "./qemu.js";

/** No compiler, Node.js or npm. `sqlite3` is a second opinion on the database, and the guest agent runs our commands. */
const PACKAGES = "?essential apt mawk systemd systemd-sysv dbus udev kmod gpiod sqlite3 qemu-guest-agent";
/** Unpacked, and never set up: QEMU is handed the kernel and a start-up disk of our own. */
const BOOT_PACKAGES = "tiny-initramfs busybox-static";
const BOOT_FILES = /^(linux-|tiny-initramfs|busybox)/;
const DISK_MODULES = ["virtio_blk", "crc32c_generic", "ext4"];

const guestFile = (name: string): string => fileURLToPath(new URL(`guest/${name}`, import.meta.url));
const output = (program: string, ...args: string[]): string => execFileSync(program, args, { encoding: "utf8" }).trim();

/** Without root, files must still seem to be root's. */
function asRoot(program: string, ...args: string[]): void {
  const [first, ...rest] = process.getuid?.() === 0 ? [program, ...args] : ["fakeroot", program, ...args];
  execFileSync(first, rest, { stdio: ["ignore", "inherit", "inherit"] });
}

function unpackDebian({ debian, architecture }: Target, root: string): void {
  const packages = `${PACKAGES} ${BOOT_PACKAGES} linux-image-${architecture}${debian === "12" ? " usr-is-merged" : ""}`;
  asRoot(
    "mmdebstrap",
    ...[
      "--quiet",
      "--variant=extract",
      `--architectures=${architecture}`,
      "--skip=check/qemu,essential/unlink,cleanup/apt/cache",
    ],
    `--mode=${process.getuid?.() === 0 ? "root" : "chrootless"}`,
    ...packages.split(" ").map((name) => `--include=${name}`),
    ...mirrorSettings().map((option) => `--aptopt=${option}`),
    '--setup-hook=for name in bin sbin lib lib64; do mkdir -p "$1/usr/$name"; ln -s "usr/$name" "$1/$name"; done',
    '--extract-hook=mkdir "$1/debs" && cp "$1"/var/cache/apt/archives/*.deb "$1/debs"',
    ...[SUITES[debian], root, mirror()],
  );
  for (const name of readdirSync(join(root, "debs"))) if (BOOT_FILES.test(name)) rmSync(join(root, "debs", name));
  // The gateway is offline, and knows nothing of this machine's network.
  for (const path of ["etc/apt/sources.list", "etc/resolv.conf", "var/cache/apt/archives"]) {
    rmSync(join(root, path), { recursive: true, force: true });
  }
  cpSync(guestFile("first-boot"), join(root, "first-boot"));
}

function takeKernel({ architecture }: Target, root: string, folder: string): void {
  const [version] = readdirSync(join(root, "lib/modules"));
  renameSync(join(root, `boot/vmlinuz-${version}`), join(folder, "kernel"));
  output("depmod", "--basedir", root, version);
  const needed = output(
    "modprobe",
    "--dirname",
    root,
    "--set-version",
    version,
    "--show-depends",
    "-a",
    BOARDS[architecture].busModule,
    ...DISK_MODULES,
  );
  const tree = join(folder, "initrd-tree");
  for (const name of ["dev", "root"]) mkdirSync(join(tree, name), { recursive: true });
  [...new Set(needed.match(/(?<=^insmod )\S+/gm))].forEach((module, index) => {
    const copy = join(tree, "modules", `${String(index).padStart(2, "0")}-${basename(module)}`);
    cpSync(module, copy);
    if (copy.endsWith(".xz")) output("unxz", copy);
  });
  cpSync(join(root, "bin/busybox"), join(tree, "bin/busybox"));
  cpSync(guestFile("initrd-init"), join(tree, "init"));
  execFileSync("sh", ["-c", "find . | cpio --quiet -o -H newc -R 0:0 >../initrd"], { cwd: tree });
  rmSync(tree, { recursive: true });
}

/** Leaves `kernel`, `initrd` and `disk` in the folder. They are made again when this recipe changes. */
export async function prepareImage(target: Target, folder: string): Promise<void> {
  const recipe = [PACKAGES, ...["first-boot", "initrd-init"].map((name) => readFileSync(guestFile(name)))];
  const stamp = join(folder, createHash("sha256").update(recipe.join()).digest("hex").slice(0, 12));
  if (existsSync(stamp)) return;
  const [root, disk, log] = ["root", "disk", "first-boot.log"].map((name) => join(folder, name));
  console.error(
    `Making a Debian ${target.debian} disk for ${target.architecture} in ${folder}. That takes some minutes, once.`,
  );
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  unpackDebian(target, root);
  takeKernel(target, root, folder);
  asRoot("mke2fs", "-q", "-t", "ext4", "-d", root, disk, "3G");
  rmSync(root, { recursive: true });
  await once(startQemu({ ...target, folder }, disk, log, [], "/first-boot"), "exit");
  if (!readFileSync(log, "utf8").includes("the image is ready")) throw new Error(`the first boot failed; see ${log}`);
  writeFileSync(stamp, "");
}
