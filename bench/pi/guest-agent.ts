/** Runs commands in the machine, through QEMU's guest agent. */
import { connect, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
}

interface ExecStatus {
  exited: boolean;
  exitcode?: number;
  "out-data"?: string;
  "err-data"?: string;
}

const PATIENCE_MS = 15 * 60_000;

export class GuestAgent {
  readonly #socket: Socket;
  readonly #waiting = new Map<number, (reply: { return?: unknown; error?: { desc: string } }) => void>();
  #id = 0;

  constructor(path: string) {
    this.#socket = connect(path).setTimeout(PATIENCE_MS, () => this.#socket.destroy());
    const lines = createInterface(this.#socket).on("error", () => {});
    lines.on("line", (line) => {
      // A power cut can end the last line early.
      const reply = line.endsWith("}") ? JSON.parse(line) : {};
      this.#waiting.get(reply.id)?.(reply);
    });
    this.#socket.on("close", () => {
      for (const answer of this.#waiting.values()) answer({ error: { desc: "the machine stopped answering" } });
    });
  }

  /** The first command waits for the machine to boot. */
  async run(script: string): Promise<Outcome> {
    const command = { path: "/bin/bash", arg: ["-e", "-o", "pipefail", "-c", script], "capture-output": true };
    const { pid } = await this.#ask<{ pid: number }>("guest-exec", command);
    const start = performance.now();
    const elapsedMs = (): number => performance.now() - start;
    // The guest writes each question to its journal, which slows a long command. So it is asked ever less often.
    for (; elapsedMs() < PATIENCE_MS; await sleep(100 + Math.min(elapsedMs() / 10, 5000))) {
      const state = await this.#ask<ExecStatus>("guest-exec-status", { pid });
      if (!state.exited) continue;
      const [stdout, stderr] = [state["out-data"], state["err-data"]].map((data) => Buffer.from(data ?? "", "base64"));
      return { status: state.exitcode ?? -1, stdout: String(stdout), stderr: String(stderr) };
    }
    throw new Error(`this did not end: ${script}`);
  }

  #ask<Result>(execute: string, values: object): Promise<Result> {
    const id = ++this.#id;
    return new Promise((resolve, reject) => {
      if (this.#socket.destroyed) return reject(new Error("the machine stopped answering"));
      this.#waiting.set(id, (reply) => {
        this.#waiting.delete(id);
        if (reply.error) reject(new Error(`${execute}: ${reply.error.desc}`));
        else resolve(reply.return as Result);
      });
      this.#socket.write(`${JSON.stringify({ execute, arguments: values, id })}\n`);
    });
  }
}
