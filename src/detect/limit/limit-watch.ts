import { formatDuration } from "../../model/duration.js";
import type { WatchStatus } from "../../model/status.js";
import { formatNumber, withUnit } from "../../model/text.js";
import { Stateful } from "../state.js";
import type { ChannelLabel, Emit, Frame, Watch } from "../watch.js";

export interface LimitSettings {
  above?: number;
  below?: number;
  holdMs: number;
  hysteresis?: number;
}

/** Readings over which the noise behind the default hysteresis is averaged. */
const NOISE_MEMORY = 400;

/** Alarms when a value has stayed past a limit for the hold time, and says when it has come back. */
export class LimitWatch extends Stateful implements Watch {
  readonly #settings: LimitSettings;
  readonly #label: ChannelLabel;
  /** 1 above the upper limit, -1 below the lower one, 0 between them. */
  private side = 0;
  private since = 0;
  private alarmed = false;
  private last = Number.NaN;
  private lastStep = 0;
  private steps = 0;
  private jitter = 0;

  constructor(settings: LimitSettings, label: ChannelLabel) {
    super();
    this.#settings = settings;
    this.#label = label;
  }

  observe({ time, values }: Frame, emit: Emit): void {
    const value = values[0];
    if (Number.isNaN(value)) return;
    const { above = Infinity, below = -Infinity, holdMs } = this.#settings;
    const side = value > above ? 1 : value < below ? -1 : 0;
    const margin = Math.min(this.#settings.hysteresis ?? 3 * this.jitter, (above - below) / 2);
    this.#learnNoise(value);
    if (side !== this.side) {
      const inBand = side === 0 && (this.side > 0 ? value > above - margin : value < below + margin);
      if (this.alarmed && inBand) return;
      if (this.alarmed) this.#report(value, time, emit);
      this.alarmed = false;
      this.side = side;
      this.since = time;
    }
    if (side === 0 || this.alarmed || time - this.since < holdMs) return;
    this.#report(value, time, emit);
    this.alarmed = true;
  }

  status(): WatchStatus {
    return { phase: "watching", level: Number.isNaN(this.last) ? undefined : this.last, active: this.alarmed };
  }

  /** The mean size of the zigzags. A step or a ramp has none, so neither widens the hysteresis. */
  #learnNoise(value: number): void {
    const step = Number.isNaN(this.last) ? 0 : value - this.last;
    const zigzag = step * this.lastStep < 0 ? Math.min(Math.abs(step), Math.abs(this.lastStep)) : 0;
    this.steps = Math.min(this.steps + 1, NOISE_MEMORY);
    // For Gaussian noise the mean zigzag is about 0.6 σ.
    this.jitter += (zigzag / 0.6 - this.jitter) / this.steps;
    this.last = value;
    this.lastStep = step;
  }

  #report(value: number, time: number, emit: Emit): void {
    const { name, unit } = this.#label;
    const limit = (this.side > 0 ? this.#settings.above : this.#settings.below) ?? 0;
    const side = this.side > 0 ? "above" : "below";
    const now = withUnit(formatNumber(value, Math.max(Math.abs(value - limit), Math.abs(value) / 1000)), unit);
    const bound = withUnit(String(limit), unit);
    const span = formatDuration(time - this.since);
    const common = { type: "limit" as const, channels: [name], value, evidence: { limit } };
    if (this.alarmed) {
      const summary = `${name} is no longer ${side} ${bound}: ${now}, after ${span}`;
      emit({ ...common, kind: "cleared", summary });
    } else {
      const summary = `${name} is ${side} ${bound}: ${now}${time > this.since ? `, for ${span}` : ""}`;
      emit({ ...common, kind: side, onset: this.since, summary });
    }
  }
}
