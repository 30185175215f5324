import { execFile } from "node:child_process";
import type { Log } from "../system/log.js";

/** Tells systemd that the agent is ready and alive. Node has no Unix datagram sockets, so `systemd-notify` speaks for it. */
export class Watchdog {
  readonly #log: Log;
  readonly #environment = { NOTIFY_SOCKET: process.env.NOTIFY_SOCKET, PATH: process.env.PATH };
  readonly #periodMs = Number(process.env.WATCHDOG_USEC) / 1000 / 3;
  #fedAt = performance.now();

  constructor(log: Log) {
    this.#log = log;
    // The programs that sources run must not be able to speak for the agent.
    delete process.env.NOTIFY_SOCKET;
  }

  ready(): void {
    this.#send("READY=1");
  }

  /** Called from the working loop, so a loop that hangs or stops is killed and started again. */
  feed(): void {
    if (!(performance.now() - this.#fedAt >= this.#periodMs)) return;
    this.#fedAt = performance.now();
    this.#send("WATCHDOG=1");
  }

  #send(state: string): void {
    if (!this.#environment.NOTIFY_SOCKET) return;
    execFile("systemd-notify", [state], { env: this.#environment, timeout: 10_000 }, (error) => {
      if (error) this.#log.warn(`systemd was not told ${state}: ${error.message.trim()}`);
    });
  }
}
