import { type ChildProcess, spawn } from "node:child_process";

/** A tool that runs for as long as it has a line. */
export class Holder {
  readonly child: ChildProcess;
  /** Why it ended, once it has. */
  ending: string | undefined;
  readonly ended: Promise<void>;

  constructor([program, ...args]: string[]) {
    this.child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"] });
    let said = `${program} ended`;
    this.child.stderr?.on("data", (text) => {
      said = String(text).trim().slice(0, 200);
    });
    this.ended = new Promise((resolve) => {
      const end = (): void => {
        this.ending = said;
        resolve();
      };
      this.child.on("error", end).on("close", end);
    });
  }

  end(): Promise<void> {
    this.child.kill("SIGKILL");
    return this.ended;
  }
}

/** It runs the last line that it was sent when its input closes, as that does however the agent dies. */
const GUARD = 'while read -r line; do last=$line; done; eval "$last"';

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

/** Starts holders, and keeps one shell that cleans up after them if the agent is killed. */
export class Holders {
  readonly #running = new Set<Holder>();
  readonly #lastCommands = new Set<string>();
  #guard: ChildProcess | undefined;

  /** `lastCommand` is run after the agent's death, once the line is free. */
  start(command: string[], lastCommand?: string[]): Holder {
    const holder = new Holder(command);
    this.#running.add(holder);
    if (lastCommand) this.#lastCommands.add(lastCommand.map(quoted).join(" "));
    this.#instruct();
    void holder.ended.then(() => this.#running.delete(holder) && this.#instruct());
    return holder;
  }

  async stop(): Promise<void> {
    const holders = [...this.#running];
    this.#running.clear();
    this.#guard?.stdin?.end("\n");
    await Promise.all(holders.map((holder) => holder.end()));
  }

  #instruct(): void {
    if (!this.#guard) {
      this.#guard = spawn("/bin/sh", ["-c", GUARD], { stdio: ["pipe", "ignore", "ignore"], detached: true });
      // The lines are read just as well without it.
      for (const emitter of [this.#guard, this.#guard.stdin]) emitter?.on("error", () => {});
    }
    const kills = [...this.#running].flatMap(({ child }) => (child.pid ? `kill -9 ${child.pid}` : []));
    const lasts = [...this.#lastCommands].map((command) => `for try in 1 2 3; do ${command} && break; sleep 0.2; done`);
    this.#guard.stdin?.write(`${[...kills, ...lasts].join("; ")}\n`);
  }
}
