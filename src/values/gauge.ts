import type { ChannelState } from "../pipeline/channel.js";
import { Noise } from "./noise.js";

/** Null stands for no current reading. */
export type Shown = number | string | null;

/** Scaling leaves digits that no sensor gave, as in 0.30000000000000004. */
const tidied = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(15)));

/** One channel's latest reading, and whether it is news beside an earlier one. */
export class Gauge {
  channel: ChannelState;
  /** The wall time of the reading, or at which it ceased to be current. */
  time: number;
  /** When the reading came, on the monotonic clock. */
  heardAt = 0;
  #value: Shown = null;
  #noise: Noise | undefined;
  #isYesOrNo = true;

  constructor(channel: ChannelState, time: number) {
    this.channel = channel;
    this.time = time;
  }

  get isCurrent(): boolean {
    return this.#value !== null;
  }

  /** A channel of text may hold a number, as "off" is 0. Its type must not change with that. */
  get value(): Shown {
    if (typeof this.#value !== "number") return this.#value;
    const { kind, options } = this.channel;
    return kind === "text" ? (options.states?.[this.#value] ?? String(this.#value)) : tidied(this.#value);
  }

  take(value: number | string, time: number, heardAt: number): void {
    this.#value = value;
    this.time = time;
    this.heardAt = heardAt;
    if (typeof value === "string") return;
    this.#isYesOrNo &&= value === 0 || value === 1;
    if (this.#isYesOrNo || this.channel.options.deadband !== undefined) return;
    this.#noise ??= new Noise();
    this.#noise.add(value);
  }

  lapse(time: number): void {
    this.#value = null;
    this.time = time;
  }

  hasMovedFrom(told: Shown | undefined): boolean {
    const { value } = this;
    if (typeof value !== "number" || typeof told !== "number") return value !== told;
    const { deadband, states } = this.channel.options;
    return Math.abs(value - told) > (deadband ?? (states ? 0 : (this.#noise?.band ?? 0)));
  }
}
