import * as is from "../../model/state.js";

/** The share of each turn that the centre follows. */
const GAIN = 0.05;

/** The shortest way round, from -180 to 180. */
export const turnOf = (degrees: number): number => degrees - 360 * Math.round(degrees / 360);

/** Unwraps an angle in degrees about its recent mean, so that 352 and then 4 is a step of 12. */
export class Angle {
  static readonly state: is.State<Angle> = {
    hasWrapped: is.boolean,
    isSigned: is.boolean,
    fits: is.boolean,
    unwrapped: is.number,
    isOff: is.boolean,
    centre: is.number,
    last: is.number,
  };

  /** It has jumped from one end of the circle to the other. */
  hasWrapped = false;
  /** It runs from -180, and not from 0. */
  isSigned = false;
  /** It has been too large for radians or a code, and has never been off the circle. */
  fits = false;
  unwrapped = Number.NaN;
  isOff = false;
  centre = Number.NaN;
  last = Number.NaN;

  observe(value: number): void {
    if (Number.isNaN(this.centre)) this.centre = value;
    this.unwrapped = value + 360 * Math.round((this.centre - value) / 360);
    this.centre += GAIN * (this.unwrapped - this.centre);
    this.hasWrapped ||= Math.abs(value - this.last) > 300;
    this.isSigned ||= value < 0;
    this.isOff ||= value < -180 || value > 360;
    this.fits = !this.isOff && (this.fits || Math.abs(value) > 2 * Math.PI);
    this.last = value;
  }

  wrap(degrees: number): number {
    return this.isSigned ? turnOf(degrees) : degrees - 360 * Math.floor(degrees / 360);
  }
}
