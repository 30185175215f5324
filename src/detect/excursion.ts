import { DAY, formatDuration } from "../model/duration.js";
import type { Regime } from "../model/event.js";
import { type Finding, type Report, type Step, savedFinding } from "../model/finding.js";
import * as is from "../model/state.js";
import { MEMORY_MS } from "../model/status.js";
import { formatNumber, listNames } from "../model/text.js";
import type { Emit } from "./watch.js";

/** A figure is clearly worse when it is this many times as far from home as when it was last told. */
const WORSE = 1.5;
/** It is home within this share of the way that it had gone. If noise blurs that, within a third or a half. */
const NEAR = 0.1;
/** A repair may leave things better than they were, by this share of the way, or seem to by its noise. */
const OVERSHOOT = 0.5;
/**
 * The figure is averaged until its noise is small beside the way, which the few readings that told of it may overstate;
 * and over these many values at least and at most.
 */
const AVERAGED = { perVariance: 100, least: 4, most: 1000 };

/** What has lasted as long as all that was known before it is the new usual, after a day at least and a week at most. */
export const acceptedAfter = (knownMs: number): number => Math.min(Math.max(knownMs, DAY), 7 * DAY);

export interface Shift {
  before: number;
  after: number;
  /** The standard deviation of the values that `follow` gets. Leave it out if they are smooth already. */
  noise?: number;
}

/** The two ways in which an alarm ends without a change being found, as the kinds of their events. */
export type Ending = "usual" | "new-usual";

/**
 * The alarm of a figure that has changed, such as a level, a rate or a share. It stands while the figure is away from
 * where it was, and ends when that comes back, at any speed, or has stayed for so long that it is accepted.
 */
export class Excursion {
  static readonly state: is.State<Excursion> = {
    rampFrom: is.number,
    rampAt: is.number,
    alarm: is.optional(savedFinding),
    home: is.number,
    told: is.number,
    level: is.number,
    noise: is.number,
    since: is.number,
    firstSeen: is.number,
    former: is.number,
    formerUntil: is.number,
  };

  /** The finding that raised it or made it worse, while it stands. */
  alarm: Finding | undefined = undefined;
  /** The figure before the alarm, as it was last told, and now. */
  home = 0;
  told = 0;
  level = 0;
  noise = 0;
  since = 0;
  firstSeen = Number.NaN;
  /** The home of an alarm that is over. Until this time, a move towards it is the rest of a repair. */
  former = 0;
  formerUntil = Number.NEGATIVE_INFINITY;
  /** Where the last change that was dismissed set out from, and when it was found. It may be the first step of a ramp. */
  rampFrom = 0;
  rampAt = Number.NEGATIVE_INFINITY;

  /** Whether `follow` has nothing to do. */
  get isIdle(): boolean {
    return this.alarm === undefined && !Number.isNaN(this.firstSeen);
  }

  get hasGrown(): boolean {
    return this.alarm !== undefined && this.#share(this.level) > WORSE;
  }

  /** Whether a move could still be this alarm's return. */
  remembers(time: number): boolean {
    return this.alarm !== undefined || time < this.formerUntil;
  }

  /** Tells a change that has been found, as whichever step it is. Any step but an end goes to `emitNews`. */
  tell(report: Report & Pick<Finding, "alarm">, shift: Shift, time: number, emit: Emit, emitNews: Emit = emit): void {
    const { before, after } = shift;
    const step = this.#stepOf(shift, time);
    const finding: Finding = { ...report, step };
    this.level = after;
    if (step === "end") {
      // The words go by the figures that were told.
      const [from, to, first] = [figureOf(report.before), figureOf(report.after), this.#firstTold()];
      const left = Math.abs((to - first) / (from - first));
      const where = left > 2 * NEAR ? "which ends its alarm" : "back to where it was";
      this.#close(this.home, time + (time - this.since));
      emit({ ...returned(finding), summary: `${report.summary}, ${where}` });
    } else if (step === "notice") {
      const goal = this.alarm ? this.home : this.former;
      emitNews(Math.abs(after - goal) < Math.abs(before - goal) ? returned(finding) : finding);
    } else {
      const { onset = time } = report;
      const goesOn = onset - this.rampAt <= time - onset && (after - before) * (before - this.rampFrom) > 0;
      const [home, since] = step === "raise" ? [goesOn ? this.rampFrom : before, onset] : [this.home, this.since];
      const way = Math.abs(after - home);
      // A later step says where the first set out from.
      const began = this.#firstTold();
      if (step === "worsen" && !Number.isNaN(began)) {
        const was = report.kind === "noise" ? "its scatter was" : "it was at";
        finding.summary += `; ${was} ${formatNumber(began, figureOf(report.after) - began)} before this began`;
        finding.evidence = { ...finding.evidence, began };
      }
      if (shift.noise) finding.strength = way / shift.noise;
      if (emitNews(finding) !== false)
        Object.assign(this, { alarm: finding, home, since, told: after, noise: shift.noise ?? way / 6 });
      else [this.rampFrom, this.rampAt] = [home, time];
    }
  }

  /** Takes the figure's next value. While a change is suspected, `mayEnd` leaves the end for that change to tell. */
  follow(value: number, time: number, emit: Emit, mayEnd: boolean = true): Ending | undefined {
    if (Number.isNaN(this.firstSeen)) this.firstSeen = time;
    if (!this.alarm) return undefined;
    const way = Math.abs(this.told - this.home);
    const values = Math.min(Math.max(AVERAGED.perVariance * (this.noise / way) ** 2, AVERAGED.least), AVERAGED.most);
    const reach = way + 3 * this.noise;
    this.level += Math.max(-reach, Math.min(value - this.level, reach)) / values || 0;
    const isHome = mayEnd && this.#share(this.level) < this.#near(1 / 3);
    if (!isHome && time - this.since < acceptedAfter(this.since - this.firstSeen)) return undefined;
    const finding = endOf(this.alarm, isHome ? "usual" : "new-usual", time - this.since);
    this.#close(this.home, time + (isHome ? time - this.since : MEMORY_MS));
    emit(isHome ? returned(finding) : finding);
    return isHome ? "usual" : "new-usual";
  }

  accept(time: number): void {
    if (this.alarm) this.#close(this.home, time + MEMORY_MS);
  }

  /** Goes on in another sensor's unit. */
  rebase(home: number, level: number, noise: number): void {
    Object.assign(this, { home, told: level, level, noise, formerUntil: Number.NEGATIVE_INFINITY });
  }

  #stepOf({ before, after }: Shift, time: number): Step {
    const left = time < this.formerUntil ? Math.abs((after - this.former) / (before - this.former)) : 1;
    if (!this.alarm) return left < 1 ? "notice" : "raise";
    const share = this.#share(after);
    const overshoot = Math.min(OVERSHOOT + this.noise / Math.abs(this.told - this.home), 1);
    if (left < NEAR || (share > -overshoot && share < this.#near(1 / 2))) return "end";
    return share < 0 || share > WORSE ? "worsen" : "notice";
  }

  /** The figure that the alarm's first event set out from. */
  #firstTold(): number {
    return Number(this.alarm?.evidence?.began ?? figureOf(this.alarm?.before));
  }

  /** 0 at home, and 1 where it was last told to be. */
  #share(figure: number): number {
    return (figure - this.home) / (this.told - this.home);
  }

  #near(most: number): number {
    return Math.min(Math.max(NEAR, (3 * this.noise) / Math.abs(this.told - this.home)), most);
  }

  #close(former: number, formerUntil: number): void {
    this.alarm = undefined;
    if (formerUntil > this.formerUntil) [this.former, this.formerUntil] = [former, formerUntil];
  }
}

const figureOf = (side: Regime | undefined): number => side?.noise ?? side?.mean ?? side?.ratePerHour ?? Number.NaN;

const returned = (finding: Finding): Finding => ({
  ...finding,
  isReturn: true,
  evidence: { ...finding.evidence, isBack: true },
});

/** What an alarm of each kind is about, where that is not just its channel. */
const ABOUT: Record<string, string> = {
  noise: "the scatter of",
  rate: "the rate of",
  drift: "the calibration of",
  relation: "the agreement of",
  together: "the shared movement of",
  sensor: "the movement of",
  shares: "the state of",
  state: "the state of",
};

/** The end of an alarm that no change has told. */
export function endOf({ type, kind: from, channels, alarm }: Finding, kind: Ending, lastedMs: number): Finding {
  const names = listNames(from === "together" || from === "relation" ? channels : channels.slice(0, 1));
  const [subject, lasted] = [from in ABOUT ? `${ABOUT[from]} ${names}` : names, formatDuration(lastedMs)];
  const news =
    kind === "usual"
      ? `is back to usual, after ${lasted}`
      : `has not gone back in ${lasted}; what it does now is taken as usual`;
  return { type, kind, step: "end", alarm, channels, evidence: { from }, summary: `${subject} ${news}` };
}

/** The findings of those that stand. */
export const alarmsOf = (...excursions: Excursion[]): Finding[] => excursions.flatMap(({ alarm }) => alarm ?? []);
