import { DAY } from "../model/duration.js";
import type { Finding } from "../model/finding.js";
import type { Usual } from "../model/status.js";
import { Precedents } from "./precedents.js";
import { levelOf, moveOf, sitesOf, sizeOf } from "./size.js";

/** An occasion is this share of a channel's age, and a day at most. */
const OCCASIONS_IN_AGE = 8;
/** An array's finding is known by its heaviest channels. */
const LEADING_CHANNELS = 3;
const LEAST_SHARE = 0.2;

export interface Moment {
  at: number;
  /** For how long the finding's channel has been watched. */
  ageMs: number;
  /** What its long memory knows, if it has one. */
  usual?: Usual;
}

/** Knows the changes that each channel makes anyway. */
export class Familiarity {
  readonly precedents = new Precedents();

  /** Notes a finding, and returns whether its channel is known to make such a change. */
  note(finding: Finding, { at, ageMs, usual }: Moment): boolean {
    if ((finding.type !== "change" && finding.type !== "spike") || finding.kind === "state") return false;
    const { sort, size } = sizeOf(finding, at);
    const occasionMs = Math.min(ageMs / OCCASIONS_IN_AGE, DAY);
    const sites = sitesOf(finding)?.flatMap(([site, share]) => (share > LEAST_SHARE ? site : []));
    const channels = sites ?? finding.channels.slice(0, finding.weights ? LEADING_CHANNELS : 1);
    const verdicts = channels.map((channel) =>
      this.precedents.note(`${channel}\0${sort}`, { time: at, size }, occasionMs),
    );
    const hasPrecedent = verdicts.includes(true);
    if (!usual) return hasPrecedent;
    // The readings themselves may have done the like, though no watch spoke of it.
    const { kind, after, value, onset = at } = finding;
    if (after?.noise !== undefined) return hasPrecedent || usual.hasScattered(after.noise);
    const [move, to] = [moveOf(finding), value ?? levelOf(after)];
    if (to === undefined) return hasPrecedent;
    if (usual.isSlight(size)) return true;
    // A move that has failed to come is not excused by those that did come.
    if (kind === "routine") return hasPrecedent;
    return (
      (hasPrecedent || usual.hasMoved(size, at - onset, to)) && !(move !== undefined && usual.isUntimely(move, to))
    );
  }
}
