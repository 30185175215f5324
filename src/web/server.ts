/** The dashboard, /metrics and /healthz. */
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json as readJson } from "node:stream/consumers";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { PageSource } from "../agent/page-host.js";
import { webUrl } from "../config/web-schema.js";
import { check, judgement } from "../lessons/lines.js";
import { SECOND } from "../model/duration.js";
import { InputError, messageOf } from "../model/errors.js";
import type { Event } from "../model/event.js";
import type { Snapshot } from "../model/snapshot.js";
import { StoreReader } from "../store/reader.js";
import { Allowance } from "../system/allowance.js";
import { isFromOwnPage, refusalOf } from "./access.js";
import { ANSWERS, overviewOf } from "./api.js";
import { Metrics } from "./metrics.js";
import { readPage } from "./shell.js";

const MOST_CONNECTIONS = 64;
const MOST_WAITING = 32;
const MAX_POSTED_BYTES = 16_000;
const PACKED_FROM_BYTES = 8000;
const TIMEOUT_MS = 30 * SECOND;

interface Reply {
  status: number;
  type: string;
  body: string;
  headers?: Record<string, string>;
}

const text = (status: number, message: string, headers?: Reply["headers"]): Reply => {
  return { status, type: "text/plain", body: `${message}\n`, headers };
};
const json = (value: unknown, status: number = 200): Reply => ({
  status,
  type: "application/json",
  body: JSON.stringify(value),
});

/** Only a disk that cannot be written fails the check: a restart would mend neither a sensor nor the broker. */
function health({ troubles, uplink, backlog }: Snapshot, isFailing: boolean): Reply {
  const status = isFailing ? "failing" : troubles.length > 0 || uplink?.connected === false ? "degraded" : "ok";
  const summaries = troubles.map(({ summary }) => summary);
  return json({ status, troubles: summaries, connected: uplink?.connected, backlog }, isFailing ? 503 : 200);
}

export class WebServer {
  token: string | undefined;
  url = "";
  readonly #source: PageSource;
  readonly #server: Server;
  readonly #metrics = new Metrics();
  readonly #posts = new Allowance(20, 3 * SECOND);
  #lastSeq = 0;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(source: PageSource, token: string | undefined) {
    this.#source = source;
    this.token = token;
    const timeouts = { headersTimeout: TIMEOUT_MS, requestTimeout: TIMEOUT_MS };
    this.#server = createServer(
      { ...timeouts, maxHeaderSize: 65536 },
      (request, response) => void this.#serve(request, response),
    );
  }

  async start(host: string, port: number): Promise<void> {
    this.#server.maxConnections = MOST_CONNECTIONS;
    await once(this.#server.setTimeout(4 * TIMEOUT_MS).listen(port, host), "listening");
    // A connection that cannot be accepted is no reason to stop.
    this.#server.on("error", () => {});
    this.url = webUrl(host, (this.#server.address() as AddressInfo).port);
  }

  async stop(): Promise<void> {
    const closed = once(this.#server.close(), "close");
    this.#server.closeAllConnections();
    await closed;
  }

  count(event: Event): void {
    this.#metrics.count(event);
    this.#lastSeq = event.seq;
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { status, type, body, headers } = await this.#route(request).catch((error) =>
      text(error instanceof InputError ? 400 : 500, messageOf(error)),
    );
    const isPacked =
      body.length >= PACKED_FROM_BYTES && /\bgzip\b(?!;q=0)/.test(String(request.headers["accept-encoding"]));
    const bytes = isPacked ? await promisify(gzip)(body, { level: 1 }) : Buffer.from(body);
    response.writeHead(status, {
      "Content-Type": `${type}; charset=utf-8`,
      "Content-Length": bytes.length,
      ...(isPacked && { "Content-Encoding": "gzip" }),
      "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
      "Cross-Origin-Resource-Policy": "same-origin",
      "X-Content-Type-Options": "nosniff",
      "Referrer-Policy": "no-referrer",
      "Cache-Control": "no-store",
      ...headers,
    });
    response.end(bytes);
  }

  async #route(request: IncomingMessage): Promise<Reply> {
    const refusal = refusalOf(request.headers, this.token, "the agent web.tokenFile");
    if (refusal) return text(refusal.status, refusal.message, refusal.headers);
    if (request.method === "POST" && request.url === "/api/verdict" && this.#source.mayJudge())
      return this.#post(request, (body) => this.#judge(body));
    if (request.method === "POST" && request.url === "/api/action" && this.#source.mayAct())
      return this.#post(request, (body) => ({ done: this.#source.act(body) }));
    if (request.method !== "GET" && request.method !== "HEAD")
      return text(405, "This dashboard is read-only; web.write would allow that.", { Allow: "GET, HEAD" });
    const [, path, query] = /^([^?]*)\??(.*)$/s.exec(request.url ?? "") ?? [];
    if (path === "/") return this.#page();
    if (path === "/healthz") return health(this.#source.snapshot(), !this.#source.canStore());
    if (path === "/metrics") {
      const bytes = await this.#read((reader) => reader?.sizeBytes()).catch(() => undefined);
      return {
        status: 200,
        type: "text/plain; version=0.0.4",
        body: this.#metrics.text(this.#source.snapshot(), bytes),
      };
    }
    if (path === "/api/overview") return json(overviewOf(this.#source, this.#lastSeq));
    const answer = ANSWERS.get(path);
    if (!answer) return text(404, "There is nothing here; try /, /metrics or /healthz.");
    if (this.#waiting >= MOST_WAITING) return text(503, "Too many requests are waiting.", { "Retry-After": "5" });
    const ask = (reader: StoreReader | undefined): unknown => answer(new URLSearchParams(query), reader, this.#source);
    return json(await this.#inTurn(async () => (request.socket.destroyed ? null : this.#read(ask))));
  }

  async #post(request: IncomingMessage, take: (body: unknown) => unknown): Promise<Reply> {
    if (!isFromOwnPage(request.headers))
      return text(403, "That is taken only from this dashboard, with the header X-Sentinode: 1.");
    if (!(Number(request.headers["content-length"]) <= MAX_POSTED_BYTES))
      return text(413, `Give a Content-Length of up to ${MAX_POSTED_BYTES} bytes.`, { Connection: "close" });
    if (!this.#posts.take(performance.now()))
      return text(429, "The limit is 20 verdicts and actions a minute.", { "Retry-After": "3" });
    const body = await readJson(request).catch(() => {
      throw new InputError("Send a JSON object.");
    });
    return json(await take(body));
  }

  async #judge(body: unknown): Promise<{ lesson: string }> {
    const teacher = this.#source.teacher();
    const { id } = teacher.judge(check(judgement, body));
    await teacher.refresh();
    return { lesson: id };
  }

  /** The policy that the page states for itself, with what only a header can say. */
  #page(): Reply {
    const body = readPage();
    const policy = /http-equiv="Content-Security-Policy" content="([^"]*)"/.exec(body)?.[1];
    return {
      status: 200,
      type: "text/html",
      body,
      headers: { "Content-Security-Policy": `${policy}; frame-ancestors 'none'` },
    };
  }

  /** One query at a time bounds the memory that visitors can take from the agent. */
  #inTurn(work: () => Promise<unknown>): Promise<unknown> {
    this.#waiting += 1;
    const done = this.#queue.then(work).finally(() => this.#waiting--);
    this.#queue = done.catch(() => {});
    return done;
  }

  /** A connection of its own, for this question alone, cannot disturb the agent's. */
  #read<Result>(ask: (reader: StoreReader | undefined) => Result): Promise<Awaited<Result>> {
    return StoreReader.read(this.#source.dataDir, ask);
  }
}
