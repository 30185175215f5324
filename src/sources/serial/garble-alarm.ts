import { explainSkip, type Skip } from "../../formats/skips.js";
import { SECOND } from "../../model/duration.js";
import type { SourceHost } from "../source.js";
import { type PortOptions, portName } from "./port-options.js";

/** An ESP8266 boots with a burst at another speed, so noise counts only if it goes on, or if there is a flood of it. */
const NOISE_PATIENCE_MS = 3 * SECOND;
const FLOOD_BYTES = 64 * 1024;
const TEXT_PATIENCE_MS = 30 * SECOND;
const LEAST_TEXT_LINES = 10;

/** Says so when a port delivers bytes and they make no readings. */
export class GarbleAlarm {
  readonly #host: SourceHost;
  readonly #port: PortOptions;
  #bytes = 0;
  #noiseSince: number | undefined;
  #textSince: number | undefined;
  #textLines = 0;
  #everRead = false;

  constructor(host: SourceHost, port: PortOptions) {
    this.#host = host;
    this.#port = port;
  }

  /** Call it for each chunk, before its lines. At a wrong speed no line may ever end. */
  received(chunk: Uint8Array): void {
    this.#bytes += chunk.length;
    let odd = 0;
    for (const byte of chunk) if (byte < 9 || byte > 126) odd += 1;
    const isNoise = odd * 4 > chunk.length;
    if (isNoise) this.#noiseSince ??= performance.now();
    const noisy = isNoise && performance.now() - (this.#noiseSince ?? 0) > NOISE_PATIENCE_MS && this.#bytes > 16;
    if (!noisy && this.#bytes - chunk.length < FLOOD_BYTES) return;
    const { baud } = this.#port;
    const cause = this.#noiseSince === undefined ? "data but no lines of readings" : `noise at ${baud} baud`;
    const advice = "check `baud` and `parity`; if they are right, the device may send binary frames that are not read";
    this.#host.fault("garbled", `${portName(this.#port)} sends ${cause}; ${advice}`);
  }

  /** A legible line that held no reading. Between readings those are the device's chatter. */
  unrecognised(reason: Skip, line: string | undefined): void {
    const explanation = this.#everRead ? undefined : explainSkip(reason, line ?? "");
    if (!explanation) return;
    this.#textSince ??= performance.now();
    if (++this.#textLines < LEAST_TEXT_LINES || performance.now() - this.#textSince < TEXT_PATIENCE_MS) return;
    this.#host.fault("unrecognised", `no readings come, only ${line ? "lines such as" : "frames:"} ${explanation}`);
  }

  /** A reading came: whatever was wrong with the port is over. */
  clear(): void {
    this.#bytes = 0;
    this.#noiseSince = undefined;
    this.#everRead = true;
    this.#host.recovered();
  }
}
