import { HOUR } from "../../model/duration.js";
import type { Finding, Report } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { withUnit } from "../../model/text.js";
import { Habits } from "../baseline/days.js";
import { alarmsOf, Excursion } from "../excursion.js";
import type { ChannelLabel, Emit, Frame, Sensitivity, Watch } from "../watch.js";
import { BINS, Bins } from "./bins.js";
import { Histograms } from "./histograms.js";
import { StrangeStates } from "./strange-states.js";

const SLOTS = 512;
/** The block lengths M that are tried, in slots. */
const LENGTHS = [4, 6, 8, 12, 16, 24, 32, 48, 64, 90, 120];
const WARM_UP = 64;
/** Fewer slots than this may all have fallen within one or two stays. */
const SETTLED = 192;
/** Readings from which the first slot's length is taken. */
const PACE_READINGS = 16;
const LONGEST_SLOT_MS = 2 * HOUR;
/** Slots are too short while blocks of four differ this much more than independent slots would. */
const PERSISTENT = 2;
/** The spread of a channel that has hardly left one state is taken to be this. */
const LEAST_SPREAD = 0.06;
/** A state is taken to hold for this many slots without a reading. */
const MOST_HELD = 8;
/** The standard deviation of a state's share of one slot, with an allowance for states that persist. */
const SHARE_NOISE = 0.7;
/** The threshold, in units of twice the spread. */
const EVIDENCE = { low: 14, normal: 9, high: 6 };

/**
 * Finds a change in how a channel shares its time between states or ranges, by the ℓ2 divergence of Xie (2021,
 * chapter 4). Time is cut into slots, which grow until a state seldom outlasts one, and the threshold follows how much
 * the channel's own past blocks have differed. O(bins × lengths) a slot.
 */
export class DistributionWatch extends is.Stateful implements Watch {
  static readonly state: is.State<DistributionWatch> = {
    share: is.part,
    followed: is.number,
    strange: is.part,
    bins: is.part,
    histograms: is.part,
    habits: is.part,
    open: is.numbers,
    filled: is.number,
    slotMs: is.number,
    readings: is.number,
    began: is.number,
    time: is.number,
    bin: is.number,
    sinceChange: is.number,
    sinceReview: is.number,
    knowsStates: is.boolean,
    isSettled: is.boolean,
    thresholds: is.numbers,
  };

  readonly bins = new Bins();
  readonly histograms = new Histograms(BINS, SLOTS);
  readonly habits = new Habits();
  /** The alarm of a change of shares, and the bin whose share it follows. */
  readonly share = new Excursion();
  followed = 0;
  readonly strange = new StrangeStates();
  /** The slot being filled: each bin's share of it, and their sum. */
  readonly open = new Float64Array(BINS);
  filled = 0;
  slotMs = 0;
  readings = 0;
  began = 0;
  time = 0;
  bin = -1;
  /** Slots since the last change, and since their length was last reviewed. */
  sinceChange = 0;
  sinceReview = 0;
  /** Whether the first slots have been filled, and whether the slots have once been found long enough. */
  knowsStates = false;
  isSettled = false;
  /** The last threshold worked out for each block length. */
  readonly thresholds = new Float64Array(LENGTHS.length);
  readonly #evidence: number;
  readonly #label: ChannelLabel;

  constructor(sensitivity: Sensitivity, label: ChannelLabel) {
    super();
    this.#evidence = EVIDENCE[sensitivity];
    this.#label = label;
  }

  observe(frame: Frame, emit: Emit): void {
    const text = frame.texts?.[0];
    if (text === undefined && Number.isNaN(frame.values[0])) return;
    if (this.readings === 0) this.began = frame.time;
    if (this.slotMs === 0 && ++this.readings > PACE_READINGS)
      this.slotMs = (frame.time - this.began) / (this.readings - 1);
    if (this.slotMs > 0 && this.bin >= 0) this.#spend(frame, emit);
    this.time = frame.time;
    this.bin = this.bins.place(frame.values, text);
    if (this.bins.isOverrun) {
      this.bins.reset();
      this.bin = -1;
      this.isSettled = false;
      this.histograms.count = this.sinceChange = 0;
    }
    // A number never seen before is more often the next value of a measurement than a new state.
    if (text === undefined) return;
    if (this.bins.isNew && this.knowsStates) this.strange.add(text);
    this.strange.observe(this.#label.name, text, frame.time, frame.time - this.began, emit);
  }

  standing(): Finding[] {
    return alarmsOf(this.share).concat(this.strange.alarm ?? []);
  }

  accept(time: number): void {
    this.share.accept(time);
    this.strange.accept();
  }

  status(): WatchStatus {
    if (this.isSettled) return { phase: "watching" };
    return { phase: "learning", progress: Math.min(this.histograms.count / SETTLED, 0.99) };
  }

  /** Gives the time since the last reading to the bin of that reading. */
  #spend(frame: Frame, emit: Emit): void {
    let ms = Math.min(frame.time - this.time, MOST_HELD * this.slotMs);
    while (ms > 0) {
      const part = Math.min(ms / this.slotMs, 1 - this.filled);
      this.open[this.bin] += part;
      this.filled += part;
      if (this.filled < 1 - 1e-9) return;
      ms -= part * this.slotMs;
      this.histograms.add(this.open);
      this.share.follow(this.open[this.followed], frame.time, emit);
      this.open.fill(0);
      this.filled = 0;
      this.sinceChange = Math.min(this.sinceChange + 1, SLOTS);
      if (this.isSettled && this.histograms.count >= WARM_UP) this.#test(frame, emit);
      if (++this.sinceReview >= WARM_UP / 2) this.#review();
    }
  }

  #review(): void {
    const { histograms } = this;
    this.sinceReview = 0;
    this.thresholds.fill(0);
    if (histograms.count < (this.isSettled ? 2 * WARM_UP : WARM_UP)) return;
    this.knowsStates = true;
    // A change that is under way, or has been told, is no sign that states last.
    const back = histograms.count >= SLOTS / 2 ? WARM_UP : 0;
    const isShort = histograms.spread(4, back) > Math.max(PERSISTENT * histograms.spread(1, back), LEAST_SPREAD);
    if (!isShort || 2 * this.slotMs > LONGEST_SLOT_MS) {
      this.isSettled ||= histograms.count >= SETTLED;
      return;
    }
    histograms.coarsen();
    this.slotMs *= 2;
    this.sinceChange >>= 1;
  }

  #test(frame: Frame, emit: Emit): void {
    for (let i = 0; i < LENGTHS.length && 4 * LENGTHS[i] <= this.sinceChange; i++) {
      const length = LENGTHS[i];
      const divergence = this.histograms.divergence(length);
      if (divergence < Math.max(0.8 * this.thresholds[i], 2 * this.#evidence * LEAST_SPREAD)) continue;
      this.thresholds[i] = this.#threshold(length);
      if (divergence < this.thresholds[i]) continue;
      this.#alarm(frame, length, emit);
      return;
    }
  }

  /** From blocks as near to this length as the past holds sixteen of, with an allowance for their being few. */
  #threshold(length: number): number {
    const { histograms } = this;
    const past = histograms.count - 2 * length;
    const batch = Math.max(Math.min(length, past >> 4), 1);
    const spread = histograms.spread(batch, 2 * length);
    // If the spread still grows with the block, it is taken to go on growing.
    const half = histograms.spread(Math.ceil(batch / 2), 2 * length);
    const growth = batch > 1 && spread > 1.3 * half ? (length / batch) ** Math.min(Math.log2(spread / half), 1) : 1;
    const freedom = past / batch;
    const gaussian = spread * growth * freedom * Math.expm1((2 * this.#evidence) / freedom);
    // In a short block, a run of a rare state is far likelier than its variance suggests.
    return Math.max(gaussian, 2 * this.#evidence * LEAST_SPREAD) + (0.7 * this.#evidence) / Math.sqrt(length);
  }

  #alarm(frame: Frame, length: number, emit: Emit): void {
    const { histograms, bins } = this;
    const { name, unit } = this.#label;
    const lasted = this.#lasted(length);
    const earlier = Math.min(this.sinceChange - lasted, 6 * length);
    const rows = Array.from({ length: BINS }, (_, bin) => ({
      bin,
      before: histograms.share(bin, lasted, earlier),
      after: histograms.share(bin, 0, lasted),
    })).filter(({ before, after }) => before + after > 0);
    const shares = (side: "before" | "after"): Record<string, number> =>
      Object.fromEntries(rows.map((row) => [bins.name(row.bin), Number(row[side].toFixed(2))]));
    const moved = [...rows].sort((a, b) => b.after - b.before - (a.after - a.before));
    const [gained, lost] = [moved[0], moved[moved.length - 1]].map(({ bin, before, after }) => {
      const state = bins.name(bin);
      const where = bins.areRanges ? withUnit(state.replace(/^(?=[-\d])/, "at "), unit) : `at ${state}`;
      return `${where} (${Math.round(100 * before)}% to ${Math.round(100 * after)}%)`;
    });
    const ageMs = lasted * this.slotMs;
    this.sinceChange = Math.min(lasted, length);
    const emitNews = this.habits.recurs(moved[0].bin, frame.localTime - ageMs) ? (): boolean => false : emit;
    const report: Report = {
      ...{ type: "change", kind: "shares", channels: [name], onset: frame.time - ageMs },
      before: { shares: shares("before") },
      after: { shares: shares("after") },
      summary: `${name} now spends more of its time ${gained} and less ${lost}`,
    };
    const gainOf = ({ before, after }: { before: number; after: number }): number => Math.abs(after - before);
    const own = rows.find((row) => row.bin === this.followed && gainOf(row) > gainOf(moved[0]) / 2);
    if (!own && this.share.alarm) {
      emitNews({ ...report, step: "worsen" });
      return;
    }
    const { bin, before, after } = own && this.share.remembers(frame.time) ? own : moved[0];
    if (bin !== this.followed) this.share.formerUntil = Number.NEGATIVE_INFINITY;
    this.followed = bin;
    this.share.tell(report, { before, after, noise: SHARE_NOISE }, frame.time, emit, emitNews);
  }

  /** The number of last slots that differ most from those before them, by least squares. */
  #lasted(length: number): number {
    let [best, most] = [2 * length, 0];
    for (let lasted = 2; lasted <= 3 * length; lasted++) {
      const earlier = 4 * length - lasted;
      let sum = 0;
      for (let bin = 0; bin < BINS; bin++)
        sum += (this.histograms.share(bin, 0, lasted) - this.histograms.share(bin, lasted, earlier)) ** 2;
      if (sum * lasted * earlier > most) [best, most] = [lasted, sum * lasted * earlier];
    }
    return best;
  }
}
