import type { Finding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { ChannelLabel, SecondOpinion } from "../watch.js";
import { confirmed, type Outcome, refuted, withOutcome } from "./findings.js";
import { PairLine } from "./pair-line.js";

/** One read may be a fluke, and many in a row err alike. */
const READS = { least: 3, most: 16 };
/** It reads until the doubted move is so many standard errors, and says nothing of one that is less than `TOLD`. */
const [SOUGHT, TOLD] = [5, 3];

/**
 * Settles another watch's doubt about the cheap sensor. It reads the expensive one a few times, and asks whether those
 * reads lie nearer to the learned line, or to where they would be if only the cheap sensor had moved.
 */
export class Referee implements SecondOpinion {
  static readonly state: is.State<Referee> = {
    ...{ line: is.part, openedAt: is.number, wanted: is.number, settledMove: is.number },
    ...{ reads: is.number, cheapSum: is.number, expensiveSum: is.number },
  };

  readonly line = new PairLine();
  /** When the last doubt was raised, the reads that it still wants, and the size of the move that they settled, or 0. */
  openedAt = Number.NEGATIVE_INFINITY;
  wanted = 0;
  settledMove = 0;
  /** What has been read for it. */
  reads = 0;
  cheapSum = 0;
  expensiveSum = 0;
  readonly #cheap: ChannelLabel;
  readonly #expensive: ChannelLabel;

  constructor(cheap: ChannelLabel, expensive: ChannelLabel) {
    this.#cheap = cheap;
    this.#expensive = expensive;
  }

  get isAtFault(): boolean {
    return this.line.isMeasuring;
  }

  settle(finding: Finding, move: number, time: number): Finding | undefined {
    if (this.wanted > 0) return undefined;
    // Reads from before a trouble began, or before it grew, say nothing of it.
    const hasGrown = finding.step === "worsen" || Math.abs(move) > 1.5 * this.settledMove;
    if (this.openedAt < (finding.onset ?? time) || (this.settledMove > 0 && hasGrown)) {
      const needed = Math.ceil(((SOUGHT * this.line.scatter) / (this.line.gain * move)) ** 2) || 0;
      this.wanted = Math.min(Math.max(needed, READS.least), READS.most);
      Object.assign(this, { openedAt: time, settledMove: 0, reads: 0, cheapSum: 0, expensiveSum: 0 });
      return undefined;
    }
    const { line, reads } = this;
    const [read, expected] = [this.expensiveSum / reads, line.toExpensive(this.cheapSum / reads)];
    const outcome = this.#outcomeOf(move, read, expected);
    this.settledMove = Math.abs(move) || Number.MIN_VALUE;
    const [cheap, expensive] = [this.#cheap, this.#expensive];
    let told = { ...finding, channels: [cheap.name, expensive.name] };
    if (outcome === "quantity") told = confirmed(told, expensive, read, line.expensiveMean);
    if (outcome === "sensor") {
      const fault = line.faultOf(this.cheapSum / reads, read);
      line.hold(fault, time);
      told = refuted(told, cheap, expensive, fault);
    }
    return withOutcome(told, outcome, reads, expensive);
  }

  pair(cheap: number, expensive: number, time: number): void {
    this.line.take(cheap, expensive, time, this.wanted > 0);
    if (this.wanted === 0) return;
    this.wanted -= 1;
    this.reads += 1;
    this.cheapSum += cheap;
    this.expensiveSum += expensive;
  }

  /** No more reads can be had, so the doubt is settled with those that there are. */
  giveUp(): void {
    this.wanted = 0;
  }

  #outcomeOf(move: number, read: number, expected: number): Outcome {
    const { line, reads } = this;
    const [implied, error] = [line.gain * move, line.scatter / Math.sqrt(reads)];
    if (reads === 0 || !line.isKnown || !(Math.abs(implied) >= TOLD * error)) return "unconfirmed";
    // A fault that fades brings the reads back towards the line, as a change of the quantity would leave them.
    if (line.fault * move < 0) return "unconfirmed";
    const shortfall = line.hasDirection
      ? Math.sign(implied) * (expected - read)
      : Math.abs(expected - line.expensiveMean) - Math.abs(read - line.expensiveMean);
    return shortfall >= Math.abs(implied) / 2 ? "sensor" : "quantity";
  }
}
