import { EventEmitter } from "node:events";

const MAX_FRAME_BYTES = 256;
const EXCEPTION = 0x80;

/** A port for modbus-serial over any stream of RTU frames, since its own ports neither notice unplugging nor reopen. */
export class RtuPort extends EventEmitter {
  readonly isOpen = true;
  readonly #send: (request: Buffer) => void;
  #request: Buffer | undefined;
  #received: Buffer = Buffer.alloc(0);

  constructor(send: (request: Buffer) => void) {
    super();
    this.#send = send;
  }

  open(done: () => void): void {
    done();
  }

  write(request: Buffer): void {
    this.#request = request;
    this.#received = Buffer.alloc(0);
    this.#send(request);
  }

  /** Looks for the answer past noise, and past the echo that some RS-485 adapters give. */
  receive(chunk: Buffer): void {
    const request = this.#request;
    if (!request) return;
    let bytes = Buffer.concat([this.#received, chunk]).subarray(-MAX_FRAME_BYTES);
    this.#received = bytes;
    if (bytes.subarray(0, request.length).equals(request)) bytes = bytes.subarray(request.length);
    const [unitId, code] = request;
    const count = request.readUInt16BE(4);
    const size = code <= 2 ? Math.ceil(count / 8) : count * 2;
    for (let at = 0; at + 5 <= bytes.length; at++) {
      const isException = bytes[at + 1] === (code | EXCEPTION);
      if (bytes[at] !== unitId || !(isException || (bytes[at + 1] === code && bytes[at + 2] === size))) continue;
      const end = at + 5 + (isException ? 0 : size);
      if (end > bytes.length) return;
      this.#request = undefined;
      this.emit("data", bytes.subarray(at, end));
      return;
    }
  }
}
