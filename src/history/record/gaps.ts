import type { Gap } from "./types.js";

const MOST_KEPT = 50;

/** Counts a channel's gaps, which come in order of time, and keeps the longest. */
export class Gaps {
  count = 0;
  readonly kept: Gap[] = [];

  /** An estimate is only known to lie in its period, so it is one with a gap that it touches. */
  add(gap: Gap): void {
    const last = this.kept.at(-1);
    if (last?.to === gap.from && (last.estimated || gap.estimated)) {
      Object.assign(last, { to: gap.to, ms: last.ms + gap.ms, estimated: true });
      return;
    }
    if (this.kept.length === MOST_KEPT) {
      const shortest = this.kept.reduce((least, one) => (one.ms < least.ms ? one : least));
      this.kept.splice(this.kept.indexOf(shortest), 1);
    }
    this.kept.push(gap);
    this.count += 1;
  }
}
