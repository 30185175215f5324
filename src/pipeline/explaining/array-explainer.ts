import { describeMoves, movesOf } from "../../detect/array/moves.js";
import type { ChannelLabel, Frame } from "../../detect/watch.js";
import { LEAST_POINTS } from "../../explain/account.js";
import { accountForArray } from "../../explain/array.js";
import type { Graph } from "../../explain/subset-scan.js";
import * as is from "../../model/state.js";
import { listNames } from "../../model/text.js";
import {
  beginWait,
  type Cause,
  type Explainer,
  type Explanation,
  placeOf,
  savedCause,
  savedWait,
  type Wait,
} from "./explainer.js";
import { Trace } from "./trace.js";
import { type Clock, tell } from "./wording.js";

const KEPT = 224;
/** Of a larger array, only so many sensors are looked at: those that the alarm named, and their nearest neighbours. */
const MOST_SENSORS = 64;
/** An explanation that has had to queue for this many frames stops the trace, so that its onset stays in it. */
const MOST_AFTER = 80;

/** Explains an array's changes, one at a time, from its last frames. */
export class ArrayExplainer extends is.Stateful implements Explainer {
  static readonly state: is.State<ArrayExplainer> = {
    pending: is.optional(is.record({ cause: savedCause, wait: savedWait, floor: is.number })),
    trace: is.part,
    floor: is.number,
  };

  readonly trace: Trace;
  floor = Number.NEGATIVE_INFINITY;
  pending: { cause: Cause; wait: Wait; floor: number } | undefined = undefined;
  readonly #labels: readonly ChannelLabel[];
  readonly #graph: Graph | undefined;
  readonly #iso: Clock;

  constructor(labels: readonly ChannelLabel[], graph: Graph | undefined, iso: Clock) {
    super();
    this.trace = new Trace(KEPT, labels.length);
    this.#labels = labels;
    this.#graph = graph;
    this.#iso = iso;
  }

  get waiting(): Wait | undefined {
    return this.pending?.wait;
  }

  observe(frame: Frame): void {
    const wait = this.pending?.wait;
    if (wait?.isFull) return;
    this.trace.add(frame, frame.values, 0);
    if (!wait) return;
    wait.lastFrame = frame.time;
    wait.isFull = ++wait.frames >= MOST_AFTER;
  }

  follow(cause: Cause): Explanation[] {
    const cut = this.conclude();
    if (cause.event) this.pending = { cause, wait: beginWait(cause.event.seq, cause.detected), floor: this.floor };
    this.floor = cause.onset;
    return cut;
  }

  conclude(): Explanation[] {
    if (!this.pending) return [];
    const { cause, floor } = this.pending;
    const { channels = [], weights = [] } = cause.event ?? {};
    this.pending = undefined;
    const sensors = this.#sensorsAround(channels);
    const { times, columns } = this.trace.since(floor, sensors);
    const hint = placeOf(times, cause.onset);
    if (hint < LEAST_POINTS || hint > times.length - 3)
      return tell({ causes: [cause], account: undefined, times, subject: listNames(channels) }, this.#iso);
    const component = sensors.map((sensor) => weights[channels.indexOf(this.#labels[sensor].name)] ?? 0);
    const whole = this.#graph;
    const graph = whole && sensors.map((a) => whole[a].map((b) => sensors.indexOf(b)).filter((place) => place >= 0));
    const places = { hint, fresh: placeOf(times, cause.detected) + 1 };
    const { account, ofLevel, members, moves, isConfirmed } = accountForArray(
      columns.map(filled),
      component,
      places,
      graph,
    );
    const labels = members.map((index) => this.#labels[sensors[index]]);
    const names = labels.length > 0 ? labels.map(({ name }) => name) : channels;
    const moved = movesOf(ofLevel, moves);
    const remarks = [describeMoves(moved, labels), isConfirmed && "a second test confirms the change"];
    const material = {
      causes: [cause],
      account,
      times,
      subject: ofLevel ? listNames(names) : `the ${names.length > 1 ? "shared " : ""}movement of ${listNames(names)}`,
      isUnsigned: ofLevel,
      remark: remarks.map((remark) => (remark ? `; ${remark}` : "")).join(""),
      details: { channels: names, evidence: { ...account.evidence, ...(labels.length > 0 && moved) } },
    };
    return tell(material, this.#iso);
  }

  #sensorsAround(named: readonly string[]): number[] {
    const labels = this.#labels;
    if (labels.length <= MOST_SENSORS) return [...labels.keys()];
    const near = new Set(named.map((channel) => labels.findIndex(({ name }) => name === channel)));
    for (const sensor of near)
      for (const next of this.#graph?.[sensor] ?? []) if (near.size < MOST_SENSORS) near.add(next);
    return [...near];
  }
}

/** A missing reading is taken to be the one before it. The series is made to start at 0. */
function filled(series: Float64Array): Float64Array {
  const origin = series.find((value) => !Number.isNaN(value)) ?? 0;
  for (let t = 0; t < series.length; t++)
    series[t] = Number.isNaN(series[t]) ? (series[t - 1] ?? 0) : series[t] - origin;
  return series;
}
