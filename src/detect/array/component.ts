/** Describes the new component that an array has found. */

import type { Report } from "../../model/finding.js";
import { listNames } from "../../model/text.js";
import type { ChannelLabel } from "../watch.js";
import { RIDGE, type Whitener } from "./whitener.js";

/** One channel dominates when it holds this share of the component's energy. */
const DOMINANT_SHARE = 0.75;
/** A channel takes part if its errors follow the others' by this many standard errors. */
const LEAST_SCORE = 2.9;
/** Or if they are loud, by this many more. */
const LOUDNESS_HANDICAP = 0.1;
/** A round drops at most one channel in so many, so a large array needs few rounds. */
const DROPPED_ONE_IN = 8;
const MAX_NAMED = 64;
/** A spike counts as no more than this many standard deviations, and for less in a channel's loudness. */
const CLIP = { following: 6, loudness: 2.5 };

export interface Component {
  /** Each channel's part in it. */
  loadings: Float64Array;
  /** Each channel's errors in the suspect frames, in its own standard deviations. */
  errors: readonly Float64Array[];
  /** Knows what the channels have always shared. */
  whitener: Whitener;
}

const clipped = (errors: Float64Array, most: number): Float64Array =>
  errors.map((error) => Math.max(-most, Math.min(error, most)));

const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** The series of the channels' errors, each at its weight, added up. */
const sumOf = (errors: readonly Float64Array[], weights: Float64Array): Float64Array =>
  errors[0].map((_, t) => weights.reduce((sum, weight, i) => sum + weight * errors[i][t], 0));

/**
 * How much more closely than usual each member's errors follow the component of the others, in standard errors. The
 * bystanders show what the whole array did meanwhile, and that is first taken out of the member's errors.
 */
function scoresOf(members: number[], { loadings, errors, whitener }: Component): number[] {
  const weights = new Float64Array(loadings.length);
  for (const i of members) weights[i] = loadings[i];
  const withMembers = whitener.covariancesWith(weights);
  const bystanders = withMembers.map((covariance, i) => (weights[i] === 0 ? covariance : 0));
  const withBystanders = whitener.covariancesWith(bystanders);
  const [component, background] = [sumOf(errors, weights), sumOf(errors, bystanders)];
  const overlap = dot(bystanders, bystanders);
  const variance = dot(bystanders, withBystanders) + RIDGE * overlap;
  return members.map((i) => {
    const own = errors[i];
    const slope = variance > 0 ? withBystanders[i] / variance : 0;
    const rest = own.map((error, t) => error - slope * background[t]);
    const others = component.map((value, t) => value - weights[i] * own[t]);
    const usual = withMembers[i] - weights[i] - slope * (overlap - weights[i] * withBystanders[i]);
    const excess = (dot(others, rest) - own.length * usual) / Math.sqrt(Math.max(1 - slope * withBystanders[i], RIDGE));
    // A quick forecast soon takes up a sensor's jump, which then follows nothing. Its χ² (by Fisher) remains.
    const size = Math.hypot(...clipped(own, CLIP.loudness));
    const loudness = Math.SQRT2 * size - Math.sqrt(2 * own.length - 1) - LOUDNESS_HANDICAP;
    return Math.max((Math.sign(loadings[i]) * excess) / Math.hypot(...others) || 0, loudness);
  });
}

/** Drops the channels that follow the others least, for as long as chance could explain them. Two always stay. */
function membersOf(order: number[], { loadings, errors: raw, whitener }: Component): number[] {
  const errors = raw.map((own) => clipped(own, CLIP.following));
  let members = order.filter((i) => loadings[i] !== 0);
  while (members.length > 2) {
    const scores = scoresOf(members, { loadings, errors, whitener });
    const doubtful = [...scores.keys()].filter((i) => scores[i] < LEAST_SCORE).sort((a, b) => scores[a] - scores[b]);
    if (doubtful.length === 0) break;
    const dropped = new Set(doubtful.slice(0, Math.ceil(members.length / DROPPED_ONE_IN)));
    members = members.filter((_, i) => !dropped.has(i));
  }
  return members;
}

export function describeComponent(component: Component, labels: readonly ChannelLabel[], onset: number): Report {
  const { loadings } = component;
  const order = Array.from(loadings.keys()).sort((a, b) => Math.abs(loadings[b]) - Math.abs(loadings[a]));
  const energy = loadings.reduce((sum, loading) => sum + loading ** 2, 0);
  const isOne = loadings[order[0]] ** 2 >= DOMINANT_SHARE * energy;
  const members = isOne ? order.slice(0, 1) : membersOf(order, component);
  const [count, named] = [members.length, members.slice(0, MAX_NAMED)];
  const scale = Math.sign(loadings[named[0]]) / Math.sqrt(energy);
  const channels = named.map((index) => labels[index].name);
  const who =
    count > 4
      ? `${count} of ${labels.length} sensors (most of all ${listNames(channels.slice(0, 3))})`
      : listNames(channels);
  return {
    type: "change",
    kind: isOne ? "sensor" : "together",
    channels,
    weights: named.map((index) => Number((loadings[index] * scale).toFixed(3))),
    onset,
    summary: isOne
      ? `one sensor, ${channels[0]}, began to move apart from the others`
      : `${who} began to move together`,
  };
}
