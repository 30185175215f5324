import { type DeviceTime, readStamp } from "../formats/stamp.js";
import { MINUTE, SECOND } from "../model/duration.js";

/** A clock that was never set starts before this. */
const EARLIEST = Date.UTC(2020, 0, 2);
/** A reading that is no older is one of now. */
const FRESH_MS = 5 * SECOND;
/** How far a clock may be ahead, or steadily behind, before it is called wrong. */
const TOLERANCE_MS = 2 * MINUTE;
/** The same for one that has been seen to go back, which a slow network cannot make it do for long. */
const STEPPED_TOLERANCE_MS = MINUTE;
const STALE_MS = 15 * MINUTE;
/** A lag that holds for this long is the clock's. One that comes from a backlog shrinks. */
const STEADY_MS = MINUTE;
/** How far a lag that holds may move, beyond its jitter. */
const DRIFT_MS = 15 * SECOND;

type Stamp = string | number | undefined;

const asLocal = ({ time, hasZone }: DeviceTime): number =>
  time + (hasZone ? 0 : new Date(time).getTimezoneOffset() * MINUTE);

/** Whether a message that the broker has kept is too old to stand for the present. */
export function isStale(stamp: Stamp, now: number): boolean {
  const own = readStamp(stamp);
  return (
    own !== undefined &&
    own.time > EARLIEST &&
    [own.time, asLocal(own)].every((time) => Math.abs(now - time) > STALE_MS)
  );
}

/** Decides when one device's readings were measured. Where its clock is wrong, its newest reading is one of now. */
export class DeviceClock {
  /** How far it is from the gateway's, once it is known to be wrong. */
  errorMs: number | undefined;
  #lagMs = Number.NaN;
  #lagSince = 0;
  #newest = Number.NaN;
  #lastLagMs = Number.NaN;
  /** The most that the lag has grown from one message to the next, short of a step. A backlog's only shrinks. */
  #jitterMs = 0;
  #hasStepped = false;

  /** For each stamp of one message, its time; undefined where that is now. */
  date(stamps: readonly Stamp[], now: number): (number | undefined)[] {
    const owns = stamps.map(readStamp);
    const times = owns.map((own) => (own ? asLocal(own) : Number.NaN));
    const newest = times.reduce((latest, time) => Math.max(latest, time || -Infinity), -Infinity);
    // One reading in an unknown zone says nothing that its arrival does not.
    const isBatch = times.some((time) => time < newest);
    if (newest === -Infinity || (!isBatch && !owns[0]?.hasZone)) return [];
    const shift = this.#isWrong(newest, now) ? now - newest : 0;
    return times.map((time) => (now - time - shift > FRESH_MS && time + shift > EARLIEST ? time + shift : undefined));
  }

  #isWrong(newest: number, now: number): boolean {
    const lag = now - newest;
    const growth = lag - this.#lastLagMs;
    this.#hasStepped = lag > STEPPED_TOLERANCE_MS && (this.#hasStepped || newest < this.#newest);
    const isLate = lag > TOLERANCE_MS || this.#hasStepped;
    if (!isLate) this.#jitterMs = 0;
    else if (growth < STEADY_MS) this.#jitterMs = Math.max(this.#jitterMs, growth);
    if (!(Math.abs(lag - this.#lagMs) < DRIFT_MS + this.#jitterMs)) [this.#lagMs, this.#lagSince] = [lag, now];
    const isFrozen = lag > TOLERANCE_MS && newest === this.#newest;
    const isBehind = isFrozen || (isLate && now - this.#lagSince >= STEADY_MS);
    [this.#newest, this.#lastLagMs] = [newest, lag];
    const isOff = lag < -TOLERANCE_MS || isBehind;
    // A count that never was a date, such as the time since the device started, is no wrong clock.
    this.errorMs = isOff && newest > EARLIEST ? -lag : undefined;
    return isOff || lag < 0 || newest < EARLIEST;
  }
}
