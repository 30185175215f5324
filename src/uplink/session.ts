import mqtt, { type IConnackPacket, type MqttClient } from "mqtt";
import packets from "mqtt-packet/constants.js";
import { type Broker, connectionOptions, inEights } from "../broker/broker.js";
import { SECOND } from "../model/duration.js";
import { MB } from "../model/size.js";
import { within } from "../system/wait.js";
import { type Answer, type Message, Outgoing, type Wire } from "./outgoing.js";
import type { Pace } from "./pace.js";

const MAX_INCOMING_BYTES = MB;
const CONNECT_TIMEOUT_MS = 20 * SECOND;
const WITH_WILL = 4;
const PACKET_TOO_LARGE = 0x95;

// Mosquitto answers a message past its `message_size_limit` with this code. The standard has it for a disconnection only,
// so the parser would end the session, and the next one at the same message.
packets.MQTT5_PUBACK_PUBREC_CODES[PACKET_TOO_LARGE] = "Packet too large";

/** What a broker can do. It refuses a connection whose will asks for more (MQTT 5, sections 3.2.2.3.4 and 5). */
export interface Offers {
  retain: boolean;
  qos: 0 | 1;
}

export interface SessionSetup {
  broker: Broker;
  clientId: string;
  /** The broker is to keep the subscriptions, and what comes for them, for so long after the connection ends. */
  keptForMs?: number;
  version: 4 | 5;
  offers: Offers;
  pace: Pace;
  /** It is retained unless it says otherwise. With `isAlwaysSent`, a goodbye in MQTT 5 asks for it too. */
  will?: { topic: string; payload: string | Buffer; retain?: false; isAlwaysSent?: true };
  opened(): void;
  message(topic: string, payload: Buffer, retained: boolean): void;
  /** Called once, whether the session had opened or not. */
  closed(error: Error | undefined): void;
}

/**
 * One connection to the broker. MQTT.js would keep unanswered messages in memory and send them again on its own
 * reconnection; a session is never reconnected, so the store stays the only queue.
 */
export class Session {
  readonly version: 4 | 5;
  isOpen = false;
  /** The broker sent a packet past the size limit, which MQTT 3.1.1 cannot forbid. */
  flooded = false;
  offers: Offers;
  readonly #setup: SessionSetup;
  readonly #outgoing: Outgoing;
  /** At QoS 0, what was sent since the last ping, and before each ping that is still unanswered. */
  readonly #unconfirmed: (() => void)[] = [];
  readonly #pinged: (() => void)[][] = [];
  #client: MqttClient | undefined;
  #error: Error | undefined;
  #ended = false;
  #received = 0;
  /** A WebSocket stream keeps no count, so this one is made from the packets. */
  #sentOverWebSocket = 0;

  constructor(setup: SessionSetup) {
    this.#setup = setup;
    this.version = setup.version;
    this.offers = setup.offers;
    const wire: Wire = { send: (message, done) => this.#send(message, done), abort: (error) => this.abort(error) };
    this.#outgoing = new Outgoing(wire, setup.pace);
  }

  get bytes(): { sent: number; received: number } {
    const stream = this.#client?.stream as { bytesWritten?: number } | undefined;
    return { sent: stream?.bytesWritten ?? this.#sentOverWebSocket, received: this.#received };
  }

  get isIdle(): boolean {
    return this.#outgoing.isIdle;
  }

  get isSettled(): boolean {
    return this.#outgoing.isSettled;
  }

  get window(): number {
    return this.#outgoing.window;
  }

  start(): void {
    const { broker, clientId, version, will, keptForMs = 0 } = this.#setup;
    try {
      this.#client = mqtt.connect({
        ...connectionOptions(broker),
        clientId,
        protocolVersion: version,
        keepalive: Math.round(broker.keepalive / SECOND),
        connectTimeout: CONNECT_TIMEOUT_MS,
        resubscribe: false,
        clean: keptForMs === 0,
        will: will && { ...this.offers, ...will },
        properties:
          version === 5
            ? {
                maximumPacketSize: MAX_INCOMING_BYTES,
                ...(keptForMs > 0 && { sessionExpiryInterval: keptForMs / SECOND }),
              }
            : undefined,
      });
      this.#listen(this.#client);
    } catch (error) {
      queueMicrotask(() => this.abort(error as Error));
    }
  }

  /** In the order of the calls. */
  publish(topic: string, payload: string, retain: boolean, answer?: Answer): void {
    if (this.isOpen) this.#outgoing.add({ topic, payload, retain, answer });
  }

  /** For retained messages that come by the hundred. They never hold up an event. */
  publishState(topic: string, payload: string, answer?: Answer): void {
    if (this.isOpen) this.#outgoing.add({ topic, payload, retain: true, canWait: true, answer });
  }

  send(message: Message): void {
    if (this.isOpen) this.#outgoing.add(message);
  }

  subscribe(filters: string[], answer: Answer, qos: 0 | 1 = this.offers.qos): void {
    const [first, ...rest] = inEights(filters);
    this.#client?.subscribe(first, { qos }, (error) => {
      if (!this.isOpen || error?.message === "Connection closed") return;
      if (error || rest.length === 0) answer(error?.message);
      else this.subscribe(rest.flat(), answer, qos);
    });
  }

  /** Says goodbye, so that the broker does not publish the will. */
  async end(): Promise<void> {
    const reason = this.version === 5 && this.#setup.will?.isAlwaysSent ? { reasonCode: WITH_WILL } : {};
    if (this.isOpen && this.isSettled && this.#client) await within(SECOND / 2, this.#client.endAsync(false, reason));
    this.abort();
  }

  abort(error?: Error): void {
    if (this.#ended) return;
    this.#ended = true;
    this.isOpen = false;
    this.#outgoing.close();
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
    client.on("packetreceive", ({ cmd }) => {
      if (cmd === "pingresp") for (const confirm of this.#pinged.shift() ?? []) confirm();
      packetBytes = 0;
    });
    client.on("packetsend", (packet) => {
      if (packet.cmd === "pingreq") this.#pinged.push(this.#unconfirmed.splice(0));
      const { topic = "", payload = "" } = packet as { topic?: string; payload?: string };
      this.#sentOverWebSocket += Buffer.byteLength(topic) + Buffer.byteLength(payload) + (topic ? 8 : 2);
    });
    client.on("connect", ({ properties }: IConnackPacket) => {
      this.isOpen = true;
      this.#outgoing.window = Math.min(this.window, properties?.receiveMaximum ?? this.window);
      const retain = properties?.retainAvailable !== false && this.#setup.broker.retain !== false;
      this.offers = { retain, qos: properties?.maximumQoS === 0 ? 0 : 1 };
      (client.stream as { setNoDelay?(): void }).setNoDelay?.();
      this.#setup.opened();
    });
    client.on("message", (topic, payload, { retain }) => this.#ended || this.#setup.message(topic, payload, retain));
    client.on("disconnect", ({ reasonCode = 0 }) => {
      const reason = (mqtt.ReasonCodes as Record<number, string>)[reasonCode] || "no reason given";
      this.#error ??= Object.assign(new Error(`the broker ended the session: ${reason}`), { reasonCode });
    });
    client.on("error", (error) => this.abort(error));
    client.on("close", () => this.abort());
  }

  /** QoS 0 has no acknowledgement. But a broker takes packets in order, so its answer to a later ping is as good. */
  #send({ topic, payload, retain, qos = this.offers.qos }: Message, answered: (error?: Error) => void): void {
    this.#client?.publish(topic, payload, { qos, retain: retain && this.offers.retain }, (error) => {
      if (error || qos === 1) answered(error ?? undefined);
      else if (this.#unconfirmed.push(answered) === 1) setImmediate(() => this.isOpen && this.#client?.sendPing());
    });
  }
}
