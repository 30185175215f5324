import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Takes each program with its Debian package, and throws one message for all that are missing. */
export function requireTools(tools: Record<string, string>): void {
  process.env.PATH = [process.env.PATH, "/usr/sbin"].join(delimiter);
  const folders = process.env.PATH.split(delimiter);
  const missing = Object.keys(tools).filter((tool) => !folders.some((folder) => existsSync(join(folder, tool))));
  if (missing.length === 0) return;
  const packages = [...new Set(missing.map((tool) => tools[tool]))];
  throw new Error(`this needs ${missing.join(", ")}; install with: sudo apt-get install ${packages.join(" ")}`);
}
