import { DAY } from "../model/duration.js";
import type { Finding } from "../model/finding.js";
import * as is from "../model/state.js";
import { MEMORY_MS, type Usual } from "../model/status.js";
import { levelOf, moveOf, sitesOf, sizeOf } from "./size.js";

/** What has come on so many earlier occasions keeps happening. An occasion is an eighth of a channel's age, and a day at most. */
const HABIT = 3;
/** Weather moves a station's sensors together now and then, and each sensor's own watches still speak. */
const SHARED_HABIT = 2;
const OCCASIONS_IN_AGE = 8;
/** A change is like an earlier one up to this many times its size. */
const SLACK = 1.3;
const YOUNG_MS = 14 * DAY;
const MOST_KEPT = 12;
/** An array's finding is known by its heaviest channels, and a spot by the points that have this share of it. */
const LEADING_CHANNELS = 8;
const LEAST_SHARE = 0.2;

/** The largest change of one sort on one occasion. */
interface Precedent {
  time: number;
  size: number;
  wasAlarm?: boolean;
}

export interface Moment {
  at: number;
  /** For how long the finding's channel has been watched. */
  ageMs: number;
  /** It has had some hundreds of readings, or a day. */
  isSettled: boolean;
  /** What comes in a silence is no precedent. */
  isSilenced?: boolean;
  /** What its long memory knows, if it has one. */
  usual?: Usual;
}

function keysOf(finding: Finding, sort: string): string[] {
  const sites = sitesOf(finding)?.flatMap(([site, share]) => (share > LEAST_SHARE ? site : []));
  return (sites ?? finding.channels.slice(0, finding.weights ? LEADING_CHANNELS : 1)).map((part) => `${part}\0${sort}`);
}

/** Knows the changes that each channel makes anyway. */
export class Familiarity {
  static readonly state: is.State<Familiarity> = {
    precedents: is.map(is.list(is.record<Precedent>({ time: is.number, size: is.number }))),
    lastMoves: is.map(is.record({ from: is.number, at: is.number })),
  };

  precedents = new Map<string, Precedent[]>();

  /** Where each channel's last move set out from, if that move was familiar. */
  lastMoves = new Map<string, { from: number; at: number }>();

  /** Notes a finding, and returns whether its channel is known to make such a change. On its first day only a slight one is. */
  note(finding: Finding, moment: Moment): boolean {
    const isKnown = this.#isKnown(finding, moment);
    const [from, to] = [levelOf(finding.before), levelOf(finding.after)];
    if (from === undefined || to === undefined || moveOf(finding) === undefined || finding.region) return isKnown;
    // The way back from a familiar move is familiar too.
    const [channel] = finding.channels;
    const home = Number(this.lastMoves.get(channel)?.from);
    const isBack = Math.abs(to - home) < Math.abs(from - home) / 2;
    if (isKnown && !isBack) this.lastMoves.set(channel, { from, at: moment.at });
    else this.lastMoves.delete(channel);
    return isKnown || isBack;
  }

  #isKnown(finding: Finding, { at, ageMs, isSettled, isSilenced, usual }: Moment): boolean {
    // The long memory keeps its own past, and so does a channel of states.
    if (finding.kind === "unusual" || finding.kind === "state") return false;
    const { sort, size } = sizeOf(finding, at);
    const occasionMs = Math.min(ageMs / OCCASIONS_IN_AGE, DAY);
    const keys = keysOf(finding, sort);
    const alike = keys.map((key) => this.#recent(key, at).filter((one) => SLACK * one.size >= size));
    if (!isSilenced) for (const key of keys) this.#add(key, { time: at, size }, occasionMs);
    // No long memory knows a device's shared movements, so any of its sensors' precedents count together.
    const occasions = (all: Precedent[]): number =>
      new Set(all.filter(({ time }) => at - time >= occasionMs).map(({ time }) => Math.floor(time / occasionMs))).size;
    const isHabit = finding.weights
      ? occasions(alike.flat()) >= SHARED_HABIT
      : alike.some((all) => occasions(all) >= HABIT);
    const { kind, after, step, value, onset = at } = finding;
    const [move, to] = [moveOf(finding), value ?? levelOf(after)];
    const alarms = alike.flat().filter(({ wasAlarm }) => wasAlarm);
    // A larger fault may have widened the very range that this one is lost in.
    if (ageMs < DAY || (usual && usual.knownMs < DAY))
      return (
        isSettled &&
        step === "raise" &&
        move !== undefined &&
        usual?.isSlight(size) === true &&
        alarms.every((one) => one.size < 2 * size)
      );
    // A move that has failed to come is not excused by those that did come.
    if (!usual || to === undefined || kind === "routine" || (move === undefined && after?.noise === undefined))
      return isHabit;
    // A young memory may have learned a fault, but that is no precedent for its own return.
    if (usual.knownMs < YOUNG_MS && !isHabit && alarms.length > 0) return false;
    return move === undefined ? !usual.isRareScatter(Number(after?.noise)) : !usual.isRareMove(move, at - onset, to);
  }

  /** The finding that was last noted has become an alarm. */
  alarmed(finding: Finding, at: number): void {
    for (const key of keysOf(finding, sizeOf(finding, at).sort)) {
      const last = this.precedents.get(key)?.at(-1);
      if (last) last.wasAlarm = true;
    }
  }

  forget(now: number): void {
    for (const [channel, { at }] of this.lastMoves) if (now - at > DAY) this.lastMoves.delete(channel);
    for (const [key, all] of this.precedents)
      if (now - all[all.length - 1].time > MEMORY_MS) this.precedents.delete(key);
  }

  #recent(key: string, at: number): Precedent[] {
    return (this.precedents.get(key) ?? []).filter(({ time }) => at - time < MEMORY_MS);
  }

  #add(key: string, change: Precedent, occasionMs: number): void {
    const all = this.#recent(key, change.time);
    const current = change.time - (all.at(-1)?.time ?? -Infinity) < occasionMs ? all.pop() : undefined;
    all.push({ ...change, ...current, size: Math.max(change.size, current?.size ?? 0) });
    // One that several later ones have matched will never be needed again.
    const needed = all.filter((one, at) => all.slice(at + 1).filter(({ size }) => size >= one.size).length <= HABIT);
    this.precedents.set(key, needed.slice(-MOST_KEPT));
  }
}
