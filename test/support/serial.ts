// Real serial ports: two pseudo-terminals that socat joins.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, readlinkSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";

function isPolling(pid, device) {
  const about = (read, folder, fd) => {
    try {
      return read(`/proc/${pid}/${folder}/${fd}`, "utf8");
    } catch {
      return "";
    }
  };
  const fds = readdirSync(`/proc/${pid}/fd`);
  const port = fds.find((fd) => about(readlinkSync, "fd", fd) === device);
  return fds.some((fd) => new RegExp(`^tfd: +${port} `, "m").test(about(readFileSync, "fdinfo", fd)));
}

/**
 * Call it inside a test; it cleans up after itself. The agent opens `path`. The test plays the device with `write` and
 * `onData`, or, given `{ twoPorts: true }`, lets another program open `devicePath`.
 * What is written before the agent has opened the port is lost, as with a real device.
 */
export async function serialPair({ twoPorts = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "sentinode-serial-"));
  const [path, devicePath] = [join(folder, "port"), join(folder, "device")];
  const listeners = [];
  let socat = null;
  const pair = {
    path,
    devicePath,
    /** Resolves when socat has taken the data. */
    write: (data) => new Promise((resolve) => (socat ? socat.stdin.write(data, resolve) : resolve(undefined))),
    onData: (listener) => listeners.push(listener),
    /** Resolves when that process waits for the port's data. Opening a port throws away what has come before. */
    opened: (pid) => vi.waitUntil(() => isPolling(pid, readlinkSync(path)), { timeout: 60_000 }),
    /** Resolves when socat and that process have had nothing to do for a while. Unplugging throws away what is unread. */
    async drained(pid) {
      const isAsleep = (one) => readFileSync(`/proc/${one}/stat`, "utf8").includes(") S ");
      let polls = 0;
      const isQuiet = () => {
        polls = [socat.pid, pid].every(isAsleep) ? polls + 1 : 0;
        return polls >= 5;
      };
      await vi.waitUntil(isQuiet, { timeout: 60_000, interval: 30 });
    },
    async plug() {
      const pty = (link) => `pty,raw,echo=0,link=${link}`;
      socat = spawn("socat", [pty(path), twoPorts ? pty(devicePath) : "stdio"], { stdio: ["pipe", "pipe", "ignore"] });
      socat.stdin.on("error", () => {});
      socat.stdout.on("data", (chunk) => {
        for (const listener of listeners) listener(chunk);
      });
      await vi.waitUntil(() => existsSync(path) && (!twoPorts || existsSync(devicePath)), { timeout: 20_000 });
    },
    async unplug() {
      const running = socat;
      socat = null;
      if (running?.kill("SIGKILL")) await once(running, "exit");
      for (const link of [path, devicePath]) rmSync(link, { force: true });
    },
  };
  onTestFinished(async () => {
    await pair.unplug();
    rmSync(folder, { recursive: true, force: true });
  });
  await pair.plug();
  return pair;
}

/** Writes `line()` again and again until the test ends or the returned function is called. */
export function keepWriting(pair, line, everyMs = 20) {
  const timer = setInterval(() => pair.write(line()), everyMs);
  onTestFinished(() => clearInterval(timer));
  return () => clearInterval(timer);
}
