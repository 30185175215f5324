import { apart, type Layout, placesOf, spacingOf } from "../../model/picture.js";

/** Each place's neighbours within twice `width` spacings, with Gaussian weights of unit length. */
export class Kernel {
  readonly #starts: Int32Array;
  readonly #members: Uint16Array;
  readonly #weights: Float32Array;

  constructor(layout: Layout, width: number) {
    const [places, spacing] = [placesOf(layout), spacingOf(layout)];
    const [members, weights]: number[][] = [[], []];
    const rows = "places" in layout ? places.length : Math.ceil(2 * width + 1) * layout.width;
    this.#starts = new Int32Array(places.length + 1);
    for (const [at, place] of places.entries()) {
      let squares = 0;
      for (let other = Math.max(at - rows, 0); other < Math.min(at + rows, places.length); other++) {
        const distance = apart(place, places[other]) / spacing / width;
        if (distance > 2) continue;
        members.push(other);
        weights.push(Math.exp(-(distance ** 2) / 2));
        squares += Math.exp(-(distance ** 2));
      }
      for (let k = this.#starts[at]; k < members.length; k++) weights[k] /= Math.sqrt(squares);
      this.#starts[at + 1] = members.length;
    }
    this.#members = Uint16Array.from(members);
    this.#weights = Float32Array.from(weights);
  }

  /** Of unit variance, if the values are independent and of unit variance. */
  sumAt(values: Float64Array, at: number): number {
    const members = this.#members;
    const weights = this.#weights;
    let sum = 0;
    for (let k = this.#starts[at], end = this.#starts[at + 1]; k < end; k++) sum += weights[k] * values[members[k]];
    return sum;
  }

  meansOf(values: Float64Array): Float64Array {
    const ones = values.map(() => 1);
    return values.map((_, at) => this.sumAt(values, at) / this.sumAt(ones, at));
  }

  /** With the place itself. */
  around(at: number): number[] {
    return [...this.#members.subarray(this.#starts[at], this.#starts[at + 1])];
  }
}
