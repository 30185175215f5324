import type { Digest } from "../../model/digest.js";
import type { Event } from "../../model/event.js";
import type { Channel } from "../../model/reading.js";
import { Thinner } from "../../model/trace.js";
import { dayAround, type ZoneOffset } from "../../model/zone.js";
import { lastGoodOf } from "../totals.js";
import { DAY_POINTS, DigestMaker } from "./digest.js";

/** The digests of readings as they go by, a day in memory at a time. */
export class RecordedDigests {
  /** Readings that came after their day had been told. */
  late = 0;
  readonly #offsetAt: ZoneOffset;
  readonly #tell: (digest: Digest) => void;
  readonly #tracks = new Map<string, { channel: Channel; thinner: Thinner }>();
  readonly #lasts = new Map<string, number>();
  #maker: DigestMaker | undefined;

  constructor(offsetAt: ZoneOffset, tell: (digest: Digest) => void) {
    this.#offsetAt = offsetAt;
    this.#tell = tell;
  }

  sample(channel: Channel, time: number, value: number | string): void {
    if (!this.#maker || time >= this.#maker.day.to) {
      this.finish();
      this.#maker = new DigestMaker(dayAround(time, this.#offsetAt));
    }
    if (time < this.#maker.day.from) this.late += 1;
    else {
      const track = this.#tracks.get(channel.name) ?? { channel, thinner: new Thinner(2 * DAY_POINTS) };
      this.#tracks.set(channel.name, track);
      track.thinner.add(time, value);
    }
  }

  event(event: Event): void {
    this.#maker?.addEvent(event);
  }

  finish(): void {
    for (const [name, { channel, thinner }] of this.#tracks) {
      const trace = { channel: name, unit: channel.unit, ...thinner.finish() };
      this.#maker?.addTrace(trace, channel.role, this.#lasts.get(name));
      if (channel.role === "total") this.#lasts.set(name, lastGoodOf(trace.points, this.#lasts.get(name)));
    }
    const digest = this.#maker?.finish();
    this.#tracks.clear();
    this.#maker = undefined;
    if (digest) this.#tell(digest);
  }
}
