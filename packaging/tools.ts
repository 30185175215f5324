import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Takes each program with its Debian package, if it has one, and throws one message for all that are missing. */
export function requireTools(tools: Record<string, string | undefined>): void {
  process.env.PATH = [process.env.PATH, "/usr/sbin"].join(delimiter);
  const folders = process.env.PATH.split(delimiter);
  const missing = Object.keys(tools).filter((tool) => !folders.some((folder) => existsSync(join(folder, tool))));
  if (missing.length === 0) return;
  const packages = [...new Set(missing.flatMap((tool) => tools[tool] ?? []))];
  const advice = packages.length > 0 ? `; install with: sudo apt-get install ${packages.join(" ")}` : "";
  throw new Error(`this needs ${missing.join(", ")}${advice}`);
}
