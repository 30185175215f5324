import type { PageHost, PageHostFactory, PageSource } from "../agent/page-host.js";
import { readWebToken } from "../agent/web-token.js";
import type { Config } from "../config/schema.js";
import { MINUTE } from "../model/duration.js";
import { messageOf } from "../model/errors.js";
import type { Event } from "../model/event.js";
import type { Trouble } from "../model/status.js";
import type { Log } from "../system/log.js";
import type { WebServer } from "./server.js";

const RETRY_MS = MINUTE;

const ADVICE: Record<string, string> = {
  EADDRINUSE: "the port is in use; set web.port to another",
  EACCES: "this user may not use the port; set web.port to one above 1023",
  EADDRNOTAVAIL: "this machine does not have that address; check web.host",
};

/** Keeps the web server as the configuration wants it. One that cannot start is a trouble, and never stops the agent. */
class WebHost implements PageHost {
  trouble: Trouble | undefined;
  readonly #source: PageSource;
  readonly #log: Log;
  #options: Config["web"];
  #server: WebServer | undefined;
  #address = "";
  #queue: Promise<void> = Promise.resolve();
  #waitedMs = 0;

  constructor(source: PageSource, log: Log) {
    this.#source = source;
    this.#log = log;
  }

  get url(): string | undefined {
    return this.#server?.url;
  }

  /** The token is read again each time, so that a reload takes up a new one. */
  sync(options: Config["web"]): Promise<void> {
    this.#options = options;
    this.#waitedMs = 0;
    this.#queue = this.#queue.then(() => this.#sync(options).catch((error) => this.#failed(error)));
    return this.#queue;
  }

  /** The address may be one that the network has yet to bring up. */
  tick(elapsedMs: number): void {
    this.#waitedMs += elapsedMs;
    if (this.trouble && this.#waitedMs >= RETRY_MS) void this.sync(this.#options);
  }

  count(event: Event): void {
    this.#server?.count(event);
  }

  async #sync(options: Config["web"]): Promise<void> {
    const token = options && readWebToken(options);
    const address = options ? `${options.host} ${options.port}` : "";
    if (address !== this.#address) await this.#close();
    if (this.#server) this.#server.token = token;
    else if (options) {
      const server = new (await import("./server.js")).WebServer(this.#source, token);
      await server.start(options.host, options.port);
      [this.#server, this.#address] = [server, address];
      this.#log.info(`the web page is at ${server.url}`);
    }
    this.trouble = undefined;
  }

  async #failed(error: unknown): Promise<void> {
    await this.#close();
    const summary = `the web page cannot be served: ${ADVICE[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error)}`;
    if (summary === this.trouble?.summary) return;
    this.trouble = { subject: "web", kind: "unavailable", summary, since: this.#source.now() };
    this.#log.error(summary);
  }

  async #close(): Promise<void> {
    await this.#server?.stop();
    this.#server = undefined;
  }
}

/** The server's code is loaded only once a configuration asks for the page. */
export const pageHost: PageHostFactory = (source, log) => new WebHost(source, log);
