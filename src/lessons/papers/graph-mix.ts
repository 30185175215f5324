/**
 * The site's mix under priors that are smooth over a graph of similar faults (Kimura, equations 3 and 4). It climbs
 * to the posterior's mode by steps scaled by the Hessian's diagonal, where the paper takes Newton steps.
 */
import { dot } from "../../math/linear.js";
import { quantileOf } from "../../math/series.js";
import { type MixMethod, normalised } from "../mix.js";
import { laplacianOf } from "./graph.js";

const NEIGHBOURS = 4;
const ROUNDS = 150;

const softmax = (odds: number[]): number[] => normalised(odds.map((one) => Math.exp(one - Math.max(...odds))));

export const byGraph: MixMethod = ({ named, distances }, given) => {
  const size = given.length;
  const scale = quantileOf(distances.flat(), 0.5) || 1;
  const laplacian = laplacianOf(distances, NEIGHBOURS, (apart) => Math.exp(-((apart / scale) ** 2)));
  const energy = (odds: number[]): number =>
    dot(
      odds,
      laplacian.map((row) => dot(row, odds)),
    );
  const climb = (odds: number[], counts: number[], precision: number): number[] => {
    const [shares, total] = [softmax(odds), counts.reduce((a, b) => a + b, 0)];
    return odds.map(
      (one, i) =>
        one +
        (counts[i] - total * shares[i] - precision * dot(laplacian[i], odds)) /
          (total / 2 + 2 * precision * laplacian[i][i] + 1e-9),
    );
  };
  let [theta, phis] = [given.map(() => 0), named.map((row) => row.map((count) => Math.log(count + 0.1)))];
  let [ofMix, ofRates] = [0.1, 0.1];
  for (let round = 0; round < ROUNDS; round++) {
    const [mix, rates] = [softmax(theta), phis.map(softmax)];
    const expected = given.map((_, j) => mix.reduce((sum, share, i) => sum + share * rates[i][j], 0));
    const shared = rates.map((row, i) => row.map((rate, j) => (given[j] * mix[i] * rate) / expected[j]));
    phis = phis.map((phi, i) =>
      climb(
        phi,
        named[i].map((count, j) => count + shared[i][j]),
        ofRates,
      ),
    );
    theta = climb(
      theta,
      shared.map((row) => row.reduce((a, b) => a + b)),
      ofMix,
    );
    ofMix = (1 + (size - 1) / 2) / (1 + energy(theta) / 2);
    ofRates = (1 + (size * (size - 1)) / 2) / (1 + phis.reduce((sum, phi) => sum + energy(phi), 0) / 2);
  }
  return softmax(theta);
};
