import mqtt, { type IConnackPacket, type MqttClient } from "mqtt";
import { SECOND } from "../model/duration.js";
import { MB } from "../model/size.js";
import { within } from "../system/wait.js";
import { type Broker, readCredentials } from "./broker.js";

const MAX_INCOMING_BYTES = MB;
const MOST_IN_FLIGHT = 20;
const CONNECT_TIMEOUT_MS = 20 * SECOND;
const ANSWER_TIMEOUT_MS = 60 * SECOND;
const QUOTA_EXCEEDED = 151;

export interface SessionSetup {
  broker: Broker;
  clientId: string;
  version: 4 | 5;
  will?: { topic: string; payload: string };
  opened(): void;
  message(topic: string, payload: Buffer, retained: boolean): void;
  /** Called once, whether the session had opened or not. */
  closed(error: Error | undefined): void;
}

/** Takes the broker's reason if it refused. It is not called if the connection ends first. */
export type Answer = (refusal: string | undefined) => void;

/**
 * One connection to the broker. MQTT.js would keep unanswered messages in memory and send them again on its own
 * reconnection; a session is never reconnected, so the store stays the only queue.
 */
export class Session {
  readonly version: 4 | 5;
  isOpen = false;
  /** The broker sent a packet past the size limit, which MQTT 3.1.1 cannot forbid. */
  flooded = false;
  /** How many messages may await their answer at once. */
  window = MOST_IN_FLIGHT;
  readonly #setup: SessionSetup;
  readonly #waiting: (() => void)[] = [];
  #client: MqttClient | undefined;
  #inFlight = 0;
  #stall: NodeJS.Timeout | undefined;
  #error: Error | undefined;
  #ended = false;
  #retains = true;
  #received = 0;
  /** A WebSocket stream keeps no count, so this one is made from the packets. */
  #sentOverWebSocket = 0;

  constructor(setup: SessionSetup) {
    this.#setup = setup;
    this.version = setup.version;
  }

  get bytes(): { sent: number; received: number } {
    const stream = this.#client?.stream as { bytesWritten?: number } | undefined;
    return { sent: stream?.bytesWritten ?? this.#sentOverWebSocket, received: this.#received };
  }

  get isIdle(): boolean {
    return this.#inFlight === 0;
  }

  start(): void {
    const { broker, clientId, version, will } = this.#setup;
    try {
      this.#client = mqtt.connect(broker.url, {
        ...readCredentials(broker),
        clientId,
        protocolVersion: version,
        keepalive: Math.round(broker.keepalive / SECOND),
        connectTimeout: CONNECT_TIMEOUT_MS,
        reconnectPeriod: 0,
        resubscribe: false,
        // The cache is a table of 65,536 buffers.
        writeCache: false,
        will: will && { ...will, qos: 1, retain: true },
        properties: version === 5 ? { maximumPacketSize: MAX_INCOMING_BYTES } : undefined,
      });
      this.#listen(this.#client);
    } catch (error) {
      queueMicrotask(() => this.abort(error as Error));
    }
  }

  /** At QoS 1, in the order of the calls. */
  publish(topic: string, payload: string, retain: boolean, answer?: Answer): void {
    if (!this.isOpen) return;
    if (this.#inFlight >= this.window) {
      this.#waiting.push(() => this.publish(topic, payload, retain, answer));
      return;
    }
    this.#inFlight += 1;
    this.#stall ??= setTimeout(() => this.abort(new Error("the broker has stopped answering")), ANSWER_TIMEOUT_MS);
    const options = { qos: 1, retain: retain && this.#retains } as const;
    // MQTT.js answers at once for a message that the broker's stated limits forbid.
    this.#client?.publish(topic, payload, options, (error) => queueMicrotask(() => this.#answered(error, answer)));
  }

  subscribe(filters: string[], answer: Answer): void {
    this.#client?.subscribe(filters, { qos: 1 }, (error) => {
      if (this.isOpen && error?.message !== "Connection closed") answer(error?.message);
    });
  }

  /** Says goodbye, so that the broker does not publish the will. */
  async end(): Promise<void> {
    if (this.isOpen && this.isIdle && this.#client) await within(SECOND / 2, this.#client.endAsync());
    this.abort();
  }

  abort(error?: Error): void {
    if (this.#ended) return;
    this.#ended = true;
    this.isOpen = false;
    clearTimeout(this.#stall);
    this.#client?.end(true);
    this.#client?.stream.destroy();
    this.#setup.closed(this.#error ?? error);
  }

  #listen(client: MqttClient): void {
    let packetBytes = 0;
    client.stream.on("data", (chunk: Buffer) => {
      this.#received += chunk.length;
      packetBytes += chunk.length;
      this.flooded ||= packetBytes > 2 * MAX_INCOMING_BYTES;
      if (this.flooded) this.abort(new Error("the broker sent a message of more than 1 MB"));
    });
    client.on("packetreceive", () => {
      packetBytes = 0;
    });
    client.on("packetsend", (packet) => {
      const { topic = "", payload = "" } = packet as { topic?: string; payload?: string };
      this.#sentOverWebSocket += Buffer.byteLength(topic) + Buffer.byteLength(payload) + (topic ? 8 : 2);
    });
    client.on("connect", ({ properties }: IConnackPacket) => {
      this.isOpen = true;
      this.window = Math.min(MOST_IN_FLIGHT, properties?.receiveMaximum ?? MOST_IN_FLIGHT);
      this.#retains = properties?.retainAvailable !== false;
      (client.stream as { setNoDelay?(): void }).setNoDelay?.();
      this.#setup.opened();
    });
    client.on("message", (topic, payload, { retain }) => this.#setup.message(topic, payload, retain));
    client.on("disconnect", ({ reasonCode = 0 }) => {
      const reason = (mqtt.ReasonCodes as Record<number, string>)[reasonCode] || "no reason given";
      this.#error ??= new Error(`the broker ended the session: ${reason}`);
    });
    client.on("error", (error) => this.abort(error));
    client.on("close", () => this.abort());
  }

  #answered(error: Error | undefined, answer: Answer | undefined): void {
    if (!this.isOpen) return;
    const refusal = error && /^Publish (?:error|refused): (.*)/.exec(error.message)?.[1];
    // A full quota passes. Backing off and sending again keeps the order.
    if (error && (!refusal || (error as { code?: number }).code === QUOTA_EXCEEDED)) {
      this.abort(error);
      return;
    }
    this.#inFlight -= 1;
    this.#stall?.refresh();
    if (this.#inFlight === 0) {
      clearTimeout(this.#stall);
      this.#stall = undefined;
    }
    this.#waiting.shift()?.();
    answer?.(refusal || undefined);
  }
}
