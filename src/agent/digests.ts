import type { Config } from "../config/schema.js";
import type { Digest } from "../model/digest.js";
import { DAY, HOUR, MINUTE } from "../model/duration.js";
import { messageOf } from "../model/errors.js";
import { dayAround, localDate, zoneOffset } from "../model/zone.js";
import type { Store } from "../store/store.js";
import type { Log } from "../system/log.js";

/** The note of the time up to which the broker has had the digests. */
const SENT_UNTIL = "digested";
/** Readings may come a little after their time. */
const GRACE_MS = 2 * MINUTE;
/** So many channels stay under the 128 kB of AWS IoT Core. */
const CHANNELS_A_MESSAGE = 300;

export interface DigestHost {
  isConnected(): boolean;
  /** Resolves with whether the broker has it. Rejects if the broker refuses. */
  publish(payload: string): Promise<boolean>;
  keepPart(part: number, payload: string): void;
}

function partsOf({ series, ...digest }: Digest): string[] {
  const all = Object.entries(series);
  const parts = Math.ceil(all.length / CHANNELS_A_MESSAGE);
  if (parts <= 1) return [JSON.stringify({ ...digest, series })];
  return Array.from({ length: parts }, (_, at) =>
    JSON.stringify({
      ...digest,
      series: Object.fromEntries(all.slice(at * CHANNELS_A_MESSAGE, (at + 1) * CHANNELS_A_MESSAGE)),
      part: [at + 1, parts],
    }),
  );
}

/** Publishes each day's digest, in order. One is made from the stored readings when it can be sent, so none waits in memory. */
export class Digests {
  readonly #store: Store;
  readonly #host: DigestHost;
  readonly #log: Log;
  #dueAt = 0;
  #working: Promise<void> | undefined;

  constructor(store: Store, host: DigestHost, log: Log) {
    this.#store = store;
    this.#host = host;
    this.#log = log;
  }

  /** `now` is undefined while the clock is doubtful. */
  tick(now: number | undefined, config: Config): void {
    const isOn = config.mqtt?.digest ?? config.mqtt?.metered;
    // A clock that was set back must not put the next one off.
    const isDue = now !== undefined && (now >= this.#dueAt || now < this.#dueAt - 2 * DAY);
    if (!isOn || !isDue || this.#working) return;
    this.#working = this.#sendDue(now, config)
      .catch((error) => {
        this.#dueAt = now + HOUR;
        this.#log.warn(`the digest is not sent, and is tried again in an hour: ${messageOf(error)}`);
      })
      .finally(() => {
        this.#working = undefined;
      });
  }

  async #sendDue(now: number, { dataDir, timezone }: Config): Promise<void> {
    const offsetAt = zoneOffset(timezone);
    const [today, noted] = [dayAround(now - GRACE_MS, offsetAt), this.#store.recall<number>(SENT_UNTIL)];
    let until = Math.min(noted ?? dayAround(now, offsetAt).from, today.to);
    if (until !== noted) this.#store.note(SENT_UNTIL, until);
    this.#dueAt = today.to + GRACE_MS;
    while (until < today.from && this.#host.isConnected()) {
      this.#store.flush();
      const { digest, to } = await (await import("../history/digest/stored.js")).nextDigest(
        dataDir,
        until,
        today.from,
        offsetAt,
      );
      const parts = digest ? partsOf({ ...digest, day: localDate(Date.parse(digest.from), offsetAt) }) : [];
      for (const part of parts) if (!(await this.#host.publish(part))) return;
      until = to;
      this.#store.note(SENT_UNTIL, until);
      // These come after the note, so that a broker which hangs up on them holds up no digest.
      if (until >= today.from) for (const [at, part] of parts.slice(0, -1).entries()) this.#host.keepPart(at + 1, part);
    }
  }

  connectionChanged(): void {
    this.#dueAt = 0;
  }
}
