// Runs the built command, as a user would. The global set-up builds it.
import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export { until } from "./until.js";

export const COMMAND = fileURLToPath(new URL("../../dist/sentinode.js", import.meta.url));

/** The tests bring their own certificates, and Node would parse any others at each of the command's many starts. */
const withoutExtraCerts = () => ({ ...process.env, NODE_EXTRA_CA_CERTS: undefined });

/** A new folder, removed when the test ends. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), "sentinode-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Writes text, bytes, or an object as JSON, and returns the path. */
export function writeTemp(name, content, folder = tempFolder()) {
  const path = join(folder, name);
  writeFileSync(path, typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}

/** Runs to the end, and gives `{ status, stdout, stderr }`. Options are those of spawnSync, such as `input`. */
export function sentinode(args, options = {}) {
  return spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    timeout: 120_000,
    env: withoutExtraCerts(),
    ...options,
  });
}

/** Starts a program that is killed when the test ends. `stdout` and `stderr` grow; `exited` gives the exit code. */
export function startProgram(program, args, options = {}) {
  const child = spawn(program, args, options);
  const running = {
    child,
    stdout: "",
    stderr: "",
    exited: new Promise((resolve) => child.on("close", (code, signal) => resolve(code ?? signal))),
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return running.exited;
    },
  };
  for (const stream of ["stdout", "stderr"]) {
    child[stream]?.setEncoding("utf8").on("data", (text) => {
      running[stream] += text;
    });
  }
  onTestFinished(async () => {
    await running.stop("SIGKILL");
  });
  return running;
}

export const startSentinode = (args, options = {}) =>
  startProgram(process.execPath, [COMMAND, ...args], { env: withoutExtraCerts(), ...options });

export const jsonLines = (text) =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
