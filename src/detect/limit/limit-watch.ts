import { formatDuration } from "../../model/duration.js";
import type { Finding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { formatNumber, withUnit } from "../../model/text.js";
import type { ChannelLabel, Emit, Frame, Watch } from "../watch.js";
import { enteredState, leftState } from "./findings.js";

export interface LimitSettings {
  above?: number;
  below?: number;
  holdMs: number;
  hysteresis?: number;
  clearAfter?: number;
  worseBy?: number;
}

/** Readings over which the noise behind the default hysteresis is averaged. */
const NOISE_MEMORY = 400;
/** By default the mean of about four readings must be back inside by four times the noise, or one reading by twice that. */
const CLEAR = { readings: 4, noises: 4 };
/** A zigzag across the limit of more than this many times the noise is a contact's switching, and no noise. */
const SWITCHING = 5;
/** The default hysteresis is at most this share of the way to the furthest level inside, so that it can be met. */
const REACHABLE = 0.8;

/** Alarms when a value has stayed past a limit for the hold time, and says when it has come back. A value holds until the next. */
export class LimitWatch extends is.Stateful implements Watch {
  static readonly state: is.State<LimitWatch> = {
    level: is.number,
    side: is.number,
    since: is.number,
    alarmed: is.boolean,
    limit: is.number,
    told: is.number,
    insideSince: is.number,
    last: is.number,
    lastStep: is.number,
    lowest: is.number,
    highest: is.number,
    steps: is.number,
    jitter: is.number,
  };

  /** 1 above the upper limit, -1 below the lower one, 0 between them. It stays until an alarm has cleared. */
  side = 0;
  since = 0;
  alarmed = false;
  /** The limit that was passed, and how far past it the value has been told to be, in steps of `worseBy`. */
  limit = Number.NaN;
  told = 0;
  /** Since when an alarm's value has been inside the limit without clearing it, or NaN. */
  insideSince = Number.NaN;
  last = Number.NaN;
  lastStep = 0;
  /** The mean of the last few readings inside the limits, and the least and greatest that it has been with no alarm. */
  level = Number.NaN;
  lowest = Number.POSITIVE_INFINITY;
  highest = Number.NEGATIVE_INFINITY;
  steps = 0;
  jitter = 0;
  readonly #settings: LimitSettings;
  readonly #label: ChannelLabel;

  constructor(settings: LimitSettings, label: ChannelLabel) {
    super();
    this.#settings = settings;
    this.#label = label;
  }

  observe({ time, values }: Frame, emit: Emit): void {
    if (Number.isNaN(values[0])) return;
    this.#learnNoise(values[0]);
    this.tick(time, emit);
  }

  due(): number {
    const { holdMs, clearAfter = Infinity } = this.#settings;
    // After an edit, the last value is held against the new limits at once.
    if (this.side === 0 ? this.#sideOf(this.last) !== 0 : this.limit !== this.#limitOn(this.side)) return -Infinity;
    if (this.alarmed) return this.insideSince + clearAfter || Infinity;
    return this.side === 0 ? Infinity : this.since + holdMs;
  }

  tick(time: number, emit: Emit): void {
    const { holdMs, worseBy = Infinity } = this.#settings;
    const side = this.#sideOf(this.last);
    if (side === this.side) this.insideSince = Number.NaN;
    else if (this.alarmed && side === 0 && this.#isStillNear(time)) return;
    else {
      if (this.alarmed) emit(this.#cleared(time));
      Object.assign(this, { alarmed: false, side, since: time, insideSince: Number.NaN });
    }
    this.limit = this.#limitOn(side);
    if (side === 0 || (!this.alarmed && time < this.since + holdMs)) return;
    const depth = Math.floor(Math.abs(this.last - this.limit) / worseBy);
    if (this.alarmed && depth <= this.told) return;
    const step = this.alarmed ? "worsen" : "raise";
    [this.alarmed, this.told] = [true, depth];
    emit({ ...this.#passed(time), step });
  }

  standing(time: number): Finding[] {
    return this.alarmed ? [this.#passed(time)] : [];
  }

  status(): WatchStatus {
    return { phase: "watching", level: Number.isNaN(this.last) ? undefined : this.last, active: this.alarmed };
  }

  override restore(saved: unknown): void {
    super.restore(saved);
    // Earlier formats did not name the limit, which could not change then.
    if (Number.isNaN(this.limit)) this.limit = this.#limitOn(this.side);
  }

  #sideOf(value: number): number {
    const { above = Infinity, below = -Infinity } = this.#settings;
    return value > above ? 1 : value < below ? -1 : 0;
  }

  #limitOn(side: number): number {
    return (side > 0 ? this.#settings.above : side < 0 ? this.#settings.below : undefined) ?? Number.NaN;
  }

  /** Whether a value that is back inside is still too near the limit to clear its alarm. */
  #isStillNear(time: number): boolean {
    const { above = Infinity, below = -Infinity, hysteresis, clearAfter = Infinity } = this.#settings;
    const { side, limit } = this;
    if (limit !== this.#limitOn(side)) return false;
    if (Number.isNaN(this.insideSince)) this.insideSince = time;
    if (time >= this.insideSince + clearAfter) return false;
    const depthOf = (value: number): number => side * (limit - value);
    if (hysteresis !== undefined) return depthOf(this.last) < Math.min(hysteresis, (above - below) / 2);
    const deepest = Math.abs(depthOf(side > 0 ? this.lowest : this.highest));
    const margin = Math.min(CLEAR.noises * this.jitter, REACHABLE * deepest, (above - below) / 4);
    return depthOf(this.last) < 2 * margin && depthOf(this.level) < margin;
  }

  /** The mean size of the zigzags. A step or a ramp has none, so neither widens the hysteresis. */
  #learnNoise(value: number): void {
    const step = Number.isNaN(this.last) ? 0 : value - this.last;
    const zigzag = step * this.lastStep < 0 ? Math.min(Math.abs(step), Math.abs(this.lastStep)) : 0;
    const isSwitching = zigzag > SWITCHING * this.jitter && this.#sideOf(value) !== this.#sideOf(this.last);
    this.steps = Math.min(this.steps + 1, NOISE_MEMORY);
    // For Gaussian noise the mean zigzag is about 0.6 σ.
    if (!isSwitching) this.jitter += (zigzag / 0.6 - this.jitter) / this.steps;
    this.last = value;
    this.lastStep = step;
    const side = this.#sideOf(value);
    this.level = side !== 0 ? this.#limitOn(side) : this.level + (value - this.level) / CLEAR.readings || value;
    if (side !== 0 || this.alarmed) return;
    this.lowest = Math.min(this.lowest, this.level);
    this.highest = Math.max(this.highest, this.level);
  }

  #passed(time: number): Finding {
    const { kind, state, reading, common } = this.#words();
    const span = time > this.since ? `, for ${formatDuration(time - this.since)}` : "";
    const [{ name, states }, isPast] = [this.#label, this.#sideOf(this.last) === this.side];
    const named = isPast ? states?.[this.last] : undefined;
    const summary = named
      ? enteredState(this.#label, named, time - this.since).summary
      : isPast
        ? `${name} is ${state}${reading}${span}`
        : `${name} went ${state} ${formatDuration(time - this.since)} ago, and is not yet clear of it${reading}`;
    return { ...common, step: "raise", kind, side: this.side, onset: this.since, summary };
  }

  #cleared(time: number): Finding {
    const { state, reading, common } = this.#words();
    const named = this.#label.states?.[this.last];
    const summary = named
      ? leftState(this.#label, named, time - this.since, {}).summary
      : `${this.#label.name} is no longer ${state}${reading}, after ${formatDuration(time - this.since)}`;
    // A limit that is cleared by an edit says nothing of where the channel is going.
    const isReturn = this.side * (this.last - this.limit) <= 0;
    return { ...common, step: "end", kind: "cleared", isReturn, summary };
  }

  #words(): { kind: string; state: string; reading: string; common: Omit<Finding, "kind" | "step" | "summary"> } {
    const { name, unit, isDanger } = this.#label;
    const [value, edited] = [this.last, this.#limitOn(this.side)];
    const limit = Number.isNaN(edited) ? this.limit : edited;
    const kind = this.side > 0 ? "above" : "below";
    const common = { type: "limit" as const, channels: [name], value, evidence: { limit } };
    if (isDanger && this.side > 0) return { kind, state: "true", reading: "", common };
    const isContact = (value === 0 || value === 1) && limit >= 0 && limit <= 1;
    const now = isContact
      ? String(value)
      : formatNumber(value, Math.max(Math.abs(value - limit), Math.abs(value) / 1000));
    return { kind, state: `${kind} ${withUnit(String(limit), unit)}`, reading: `: ${withUnit(now, unit)}`, common };
  }
}
