// Installs what a checkout lacks, and nothing if it lacks nothing. With --build-only, what the build needs is enough.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const read = (file) => JSON.parse(readFileSync(file, "utf8"));

function npm(...args) {
  const [program, ...before] = process.env.npm_execpath?.endsWith("npm-cli.js")
    ? [process.execPath, process.env.npm_execpath]
    : ["npm"];
  // Output goes to stderr, since `npm pack` is often read for the name that it prints.
  const { status } = spawnSync(
    program,
    [...before, ...args, "--global=false", "--location=project", "--dry-run=false"],
    {
      stdio: ["ignore", 2, 2],
    },
  );
  if (status !== 0) process.exit(status ?? 1);
}

const isInstalled = ([folder, { version, optional }]) =>
  folder === "" ||
  optional ||
  (existsSync(`${folder}/package.json`) && read(`${folder}/package.json`).version === version);

if (!Object.entries(read("package-lock.json").packages).every(isInstalled)) {
  console.error("Installing the dependencies.");
  // `npm ci` would throw away a compiled better-sqlite3.
  const command = existsSync("node_modules") ? ["install", "--no-save"] : ["ci"];
  npm(...command, "--include=dev", "--ignore-scripts");
}

const sqliteWorks = () => spawnSync(process.execPath, ["--import", "tsx", "src/store/database.ts"]).status === 0;

if (!process.argv.includes("--build-only") && !sqliteWorks()) {
  console.error("Installing better-sqlite3. Where it has to be compiled, that takes some minutes.");
  // npm leaves out a release that does not suit the Node.js of the day, or that failed to compile.
  npm("install", "--no-save", "--include=dev", "--include=optional", "--ignore-scripts");
  if (!sqliteWorks()) npm("rebuild", "better-sqlite3", "--ignore-scripts=false");
}
