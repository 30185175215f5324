import { randomBytes } from "node:crypto";
import mqtt, { type MqttClient } from "mqtt";
import { connectionOptions, inEights } from "../../broker/broker.js";
import type { Dialect } from "../../formats/dialect.js";
import { SECOND } from "../../model/duration.js";
import { messageOf } from "../../model/errors.js";
import type { Source, SourceHost } from "../source.js";
import { MessageReader } from "./messages.js";
import type { MqttOptions } from "./options.js";
import { type OnMessage, tappedConnection } from "./tap.js";

const FIRST_RETRY_MS = SECOND / 2;
const LAST_RETRY_MS = 30 * SECOND;
const REFUSED = 0x80;

/** What devices already publish to a broker. */
export class MqttSource implements Source {
  readonly #options: MqttOptions;
  readonly #host: SourceHost;
  readonly #reader: MessageReader;
  #client: MqttClient | undefined;
  #timer: NodeJS.Timeout | undefined;
  #retryMs = FIRST_RETRY_MS;
  #connections = 0;
  #failures = 0;
  #isRefused = false;

  constructor(options: MqttOptions, dialect: Dialect, host: SourceHost) {
    this.#options = options;
    this.#host = host;
    this.#reader = new MessageReader(options.topic, dialect, host);
  }

  start(): void {
    try {
      this.#connect();
    } catch (error) {
      this.#failed(messageOf(error));
    }
  }

  async stop(): Promise<void> {
    clearTimeout(this.#timer);
    const client = this.#client;
    this.#client = undefined;
    client?.end(true);
  }

  /** Each try has a client of its own, so that a changed password is read and a refusal never ends the retries. */
  #connect(): void {
    const options = {
      ...connectionOptions(this.#options),
      clientId: `sentinode-in-${randomBytes(5).toString("hex")}`,
      connectTimeout: 15 * SECOND,
    };
    const take: OnMessage = (topic, payload, retained): void => {
      // After a reconnection, a retained message is one that was read before.
      const isUnwanted = retained && (this.#connections > 1 || !this.#options.retained);
      if (client === this.#client && !isUnwanted) this.#reader.read(topic, payload, retained);
    };
    const url = new URL(this.#options.url);
    const client: MqttClient =
      url.protocol === "mqtt:"
        ? new mqtt.MqttClient(() => tappedConnection(url, take, () => this.#host.skipped("message too long")), {
            ...options,
            protocolVersion: 4,
          })
        : mqtt.connect(options);
    this.#client = client;
    let cause = "the connection was closed";
    client.on("error", (error) => {
      cause = error.message || String("code" in error ? error.code : cause);
    });
    client.once("close", () => {
      if (client !== this.#client) return;
      client.end(true);
      this.#failed(cause);
    });
    client.on("connect", () => {
      this.#connections += 1;
      this.#isRefused = false;
      this.#subscribe(client, inEights(this.#options.topic));
    });
    client.on("message", (topic, payload, { retain }) => take(topic, payload, retain));
  }

  #subscribe(client: MqttClient, [filters, ...rest]: string[][]): void {
    client.subscribe(filters, { qos: 0 }, (error, _granted, packet) => {
      const refused = filters.find((_, index) => Number(packet?.granted[index]) >= REFUSED);
      if (refused) this.#host.fault("refused", `the broker refuses the topic ${refused}; check this user's rights`);
      else if (error) return;
      this.#isRefused ||= refused !== undefined;
      if (rest.length > 0) this.#subscribe(client, rest);
      if (rest.length > 0 || this.#isRefused) return;
      this.#retryMs = FIRST_RETRY_MS;
      this.#failures = 0;
      this.#host.recovered();
    });
  }

  /** A connection that is back at the first try is no news. */
  #failed(cause: string): void {
    const broker = new URL(this.#options.url).host;
    const message = `cannot read from the broker ${broker} (${cause}); check \`url\` and the login`;
    if (++this.#failures > 1) this.#host.fault("disconnected", message);
    this.#timer = setTimeout(() => this.start(), this.#retryMs);
    this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);
  }
}
