import { pooled } from "../math/pooled.js";
import * as is from "../model/state.js";

/** Looks at so many readings in each round, which keeps its cost small. */
const LOOKED_AT = 48;
const ROUND = 1024;
const MOST_SENSORS = 4;
/** A jump back is this many times as far from the last reading as from an earlier one, or as the finest step. */
const FAR = 8;
const SHARE = 0.75;
/** How near to a whole number a coarse reading stays when it has been averaged or resampled. */
const BLUR = 0.1;

const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) < BLUR;

/** One sensor does this by itself: it flickers between neighbouring whole numbers, or is switched off and on. */
const isOfOneSensor = (a: number, b: number): boolean =>
  a === 0 || b === 0 || (isWhole(a) && isWhole(b) && Math.abs(Math.round(a) - Math.round(b)) === 1);

/** Notices a channel that is fed by two sensors in turn: each reading is far from the last, and near an earlier one. */
export class Alternation {
  static readonly state: is.State<Alternation> = {
    recent: is.numbers,
    count: is.number,
    jumpsBack: is.number,
    finest: is.number,
    isTold: is.boolean,
  };

  readonly recent = pooled(Float64Array, MOST_SENSORS);
  count = 0;
  jumpsBack = 0;
  finest = 1;
  isTold = false;

  /** True once, when it is plain. */
  observe(value: number): boolean {
    const at = this.count;
    this.count = (at + 1) % ROUND;
    if (at >= LOOKED_AT || this.isTold) return false;
    const { recent } = this;
    if (at >= MOST_SENSORS) {
      let nearest = Infinity;
      for (let back = 1; back < MOST_SENSORS; back++) nearest = Math.min(nearest, Math.abs(value - recent[back]));
      const step = Math.abs(value - recent[0]);
      this.finest = Math.min(this.finest, nearest || Infinity, step || Infinity);
      if (step >= FAR * Math.max(nearest, this.finest) && !isOfOneSensor(value, recent[0])) this.jumpsBack += 1;
    } else this.jumpsBack = 0;
    recent.copyWithin(1, 0);
    recent[0] = value;
    this.isTold = this.jumpsBack >= SHARE * (LOOKED_AT - MOST_SENSORS);
    return this.isTold;
  }
}
