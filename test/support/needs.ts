// What a test needs from the machine. Use as `it.skipIf(lacks("socat"))(…)`.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/usr/local/sbin"];

/** The full path of a program, if it is installed. */
export const findTool = (tool) => folders.map((folder) => join(folder, tool)).find(existsSync);

/** True, with a word on what to install, if the tool is missing. With SENTINODE_NO_SKIPS set that is a failure. */
export function lacks(tool, debianPackage = tool, command = `sudo apt-get install ${debianPackage}`) {
  if (tool.startsWith("/") ? existsSync(tool) : findTool(tool)) return false;
  const message = `${tool} is missing; install it with: ${command}`;
  if (process.env.SENTINODE_NO_SKIPS) throw new Error(message);
  console.warn(`skipped: ${message}`);
  return true;
}

/** The path of a public recording, such as `pump/quiet.csv`. They are kept beside the checkout, under their own licences. */
export const recording = (name) => fileURLToPath(new URL(`../../../shared/data/${name}`, import.meta.url));

export function lacksRecordings() {
  if (existsSync(recording("pump"))) return false;
  console.warn("skipped: the public recordings are not in ../shared/data");
  return true;
}
