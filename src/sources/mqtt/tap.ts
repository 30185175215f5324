/**
 * Takes QoS 0 messages straight off a plain MQTT 3.1.1 connection, and leaves all other packets to MQTT.js. Its own
 * path for a message (a buffer list, a queue and a tick each) costs a busy source more than all the detectors do.
 */
import { connect } from "node:net";
import { Duplex } from "node:stream";
import { Rest } from "./rest.js";

const READ_BYTES = 16 * 1024;
/** Longer packets are not gathered here. */
const MAX_PACKET_BYTES = 2 * READ_BYTES;
/** A longer message is past the limit whatever its topic, and is dropped as it comes. */
const MAX_PASSED_BYTES = 256 * 1024;
/** PUBLISH at QoS 0; the lowest bit is the retain flag (MQTT 3.1.1, section 3.3.1). */
const PUBLISH = 0x30;
const NOTHING = Buffer.alloc(0);

/** The payload is valid during the call only. */
export type OnMessage = (topic: string, payload: Buffer, retained: boolean) => void;

export class PacketTap {
  readonly #message: OnMessage;
  readonly #pass: (bytes: Buffer) => void;
  /** The start of a packet that is not yet whole. */
  #rest = NOTHING;
  /** Bytes still to come of a packet that is being passed on. */
  #passing = 0;
  #isDropping = false;
  readonly #dropped: () => void;

  constructor(message: OnMessage, pass: (bytes: Buffer) => void, dropped: () => void = () => {}) {
    this.#dropped = dropped;
    this.#message = message;
    this.#pass = pass;
  }

  /** The chunk may be overwritten after the call. */
  take(chunk: Buffer): void {
    const bytes = this.#rest.length > 0 ? Buffer.concat([this.#rest, chunk]) : chunk;
    let at = 0;
    for (let next = this.#step(bytes, at); next > at; next = this.#step(bytes, at)) at = next;
    this.#rest = at < bytes.length ? Buffer.from(bytes.subarray(at)) : NOTHING;
  }

  /** Deals with what stands at `at`, and returns where it ends; or `at`, if more must come first. */
  #step(bytes: Buffer, at: number): number {
    if (this.#passing > 0) {
      const end = Math.min(at + this.#passing, bytes.length);
      this.#passing -= end - at;
      if (end > at && !this.#isDropping) this.#pass(Buffer.from(bytes.subarray(at, end)));
      return end;
    }
    // The remaining length takes up to four bytes of seven bits each (section 2.2.3).
    let body = at + 1;
    let length = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      if (body >= bytes.length) return at;
      length |= (bytes[body] & 0x7f) << shift;
      if (bytes[body++] < 0x80) break;
    }
    const end = body + length;
    if ((bytes[at] & ~1) === PUBLISH && length >= 2 && length <= MAX_PACKET_BYTES) {
      if (end > bytes.length) return at;
      const payload = body + 2 + bytes.readUInt16BE(body);
      if (payload <= end) {
        this.#message(bytes.toString("utf8", body + 2, payload), bytes.subarray(payload, end), (bytes[at] & 1) === 1);
        return end;
      }
    }
    this.#passing = end - at;
    this.#isDropping = (bytes[at] & ~1) === PUBLISH && length > MAX_PASSED_BYTES;
    if (this.#isDropping) this.#dropped();
    return this.#step(bytes, at);
  }
}

/** A connection for MQTT.js to speak through. */
export function tappedConnection(url: URL, message: OnMessage, dropped: () => void): Duplex {
  const rest = new Rest();
  const heard: OnMessage = (topic, payload, retained): void => {
    rest.heard(topic);
    message(topic, payload, retained);
  };
  const tap = new PacketTap(heard, (bytes) => stream.push(bytes), dropped);
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  /** Returns whether to read on. A full buffer means that more is waiting. */
  const callback = (length: number): boolean => {
    tap.take(buffer.subarray(0, length));
    rest.review(performance.now());
    if (rest.ms === 0 || length === READ_BYTES) return true;
    setTimeout(() => socket.resume(), rest.ms).unref();
    return false;
  };
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const socket = connect({ host, port: Number(url.port || 1883), noDelay: true, onread: { buffer, callback } });
  const stream = new Duplex({
    read(): void {},
    writev: (chunks, done) => socket.write(Buffer.concat(chunks.map(({ chunk }) => chunk)), done),
    final: (done) => socket.end(done),
    destroy(error, done): void {
      socket.destroy();
      done(error);
    },
  });
  socket.on("error", (error) => stream.destroy(error)).on("close", () => stream.destroy());
  return stream;
}
