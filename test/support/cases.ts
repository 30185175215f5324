// Small inputs with made-up values, in the shapes that real devices and exports have.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { jsonLines, sentinode } from "./command.js";

const folderOf = (name) => fileURLToPath(new URL(`../cases/${name}/`, import.meta.url));

export const caseFile = (name, file = readdirSync(folderOf(name)).find((one) => one.startsWith("input."))) =>
  folderOf(name) + file;

export const caseText = (name, file) => readFileSync(caseFile(name, file), "utf8");

export function replayed(file, ...flags) {
  const { stdout, stderr } = sentinode(["replay", file, "--json", ...flags]);
  const lines = jsonLines(stdout);
  return { events: lines.slice(0, -1), summary: lines.at(-1), stderr };
}
