/** The machine has no way to Debian's archive. What the package needs from there is offered in the share instead. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { downloadDebs } from "../../packaging/apt.js";
import type { Target } from "../../packaging/target.js";
import type { Gateway } from "./gateway.js";

/** A package that carries its Node.js is offered nothing, since it must install without a network. */
const needsMirror = ({ debian }: Target): boolean => debian !== "12";

export function stageMirror(share: string, target: Target): void {
  if (!needsMirror(target)) return;
  const folder = join(share, "mirror");
  downloadDebs(target, ["nodejs", "ca-certificates"], folder, true);
  writeFileSync(join(folder, "Packages"), execFileSync("dpkg-scanpackages", ["."], { cwd: folder, stdio: "pipe" }));
}

/** Starts again from Debian as it comes. The mirror needs no signature, since apt checked its files as it fetched them. */
export async function freshDebian({ machine, target }: Gateway): Promise<void> {
  await machine.reflash();
  if (!needsMirror(target)) return;
  await machine.run("echo 'deb [trusted=yes] copy:/share/mirror ./' >/etc/apt/sources.list; apt-get update");
}
