import * as z from "zod";
import { pooled } from "../../math/pooled.js";
import { InputError } from "../../model/errors.js";
import * as is from "../../model/state.js";
import { checkedOptions, isReading, wrongArgument, wrongReading } from "../arguments.js";
import { fromSavedText, type Owner, toSavedText } from "../saved-text.js";
import { type ChannelLabel, type Emit, type Frame, SENSITIVITIES } from "../watch.js";
import { LevelSensor } from "./level-sensor.js";
import { type ReferenceSettings, References } from "./references.js";
import { RunLengths } from "./run-lengths.js";
import type { Sensor } from "./sensor.js";
import { Thresholds } from "./thresholds.js";
import { witnessOf } from "./witness.js";
import { YesNoSensor } from "./yes-no-sensor.js";

export interface BocdOptions {
  /** For each expensive sensor, the best last: the largest share of ticks at which it is read. None by default. */
  budgets?: readonly number[];
  /** The cost of each, in cheap reads. With these, reads are picked by information for cost, as in the paper. */
  costs?: readonly number[];
  /** The prior chance of a change at each tick; 0.0001 by default. */
  hazard?: number;
  /** How sure it must be of a change; `normal` by default. */
  sensitivity?: "low" | "normal" | "high";
}

export interface RunLength {
  /** Ticks since the last change, the present one included. */
  runLength: number;
  probability: number;
}

export interface Change {
  /** The best sensor that saw it clearly. The levels are in that sensor's unit. */
  fidelity: number;
  before: number;
  after: number;
  /** Ticks since it began, the present one included. */
  runLength: number;
}

/** What a watch has and a caller of the library has not: named channels, and a clock to set rates and timeouts by. */
interface Surroundings {
  labels: readonly ChannelLabel[];
  references?: ReferenceSettings;
  quietMs?: number;
}

const HYPOTHESES = 16;
const WARM_UP = 64;
const EXPENSIVE_WARM_UP = 24;
const HAZARD = 1e-4;
const MOST_EXPENSIVE = 4;
/** A spike also looks like a new run, for a reading or two. */
const MIN_HOLD = 3;
/** Above this probability a change is suspected, and the baseline's model is left alone. */
const SUSPECTED = 0.05;
/** Changes that come within this many readings of one another are the channel's way, and teach its baseline. */
const RESTLESS = 100;
/** Ticks that an alarm waits for an expensive reading to confirm it. */
const MAX_WAIT = 12;

const LIST_HINT = `use a list of at most ${MOST_EXPENSIVE} numbers, one for each expensive sensor`;
const listOf = (entry: z.ZodNumber): z.ZodArray<z.ZodNumber> => z.array(entry, LIST_HINT).max(MOST_EXPENSIVE);
const optionsSchema = z.strictObject({
  budgets: listOf(z.number("use a share above 0 and up to 1, such as 0.1").gt(0).max(1)).default([]),
  costs: listOf(z.number("use a cost of at least 1 cheap read").min(1)).optional(),
  hazard: z.number("use a chance above 0 and up to 0.1").gt(0).max(0.1).default(HAZARD),
  sensitivity: z.enum(SENSITIVITIES, `use one of ${SENSITIVITIES.join(", ")}`).default("normal"),
});

/** Alone, the clock is the count of ticks, and a read that has not come by the next tick has failed. */
function standingAlone({ budgets, costs }: z.output<typeof optionsSchema>): Surroundings {
  if (costs && costs.length !== budgets.length) throw new InputError("give as many `costs` as `budgets`");
  const labels = Array.from({ length: budgets.length + 1 }, (_, fidelity) => ({ name: `fidelity ${fidelity}` }));
  if (budgets.length === 0) return { labels };
  const levels = budgets.map((share, i) => ({ allowance: { share }, cost: costs?.[i] ?? 1 }));
  return { labels, references: { policy: costs ? "information-rate" : "budget", timeoutMs: 0, levels } };
}

const ignore: Emit = () => false;

/**
 * Bayesian online change-point detection over a learned baseline (Adams and MacKay 2007), in the multi-fidelity form
 * of Gundersen et al. (2021) when it has expensive sensors. All sensors share the run lengths; each keeps its own
 * level in its own units, so no map between them is needed. O(hypotheses + models) a reading.
 *
 * Fidelity 0 is the cheap sensor, which is read at every tick. The expensive ones follow from 1.
 */
export class MultiFidelityBocd {
  /** @internal */
  static readonly state: is.State<MultiFidelityBocd> = {
    sensors: is.parts,
    runs: is.part,
    references: is.part,
    sinceChange: is.number,
    waited: is.number,
  };

  /** @internal Each is taken for yes/no until it shows another value. The run lengths and the references share this list. */
  readonly sensors: Sensor[];
  /** @internal */
  readonly runs: RunLengths;
  /** @internal */
  readonly references: References | undefined;
  /** @internal Ticks since the last change was accepted. */
  sinceChange = RESTLESS;
  /** @internal Ticks that an alarm has waited for an expensive reading. */
  waited = 0;
  readonly #thresholds: Thresholds;
  readonly #owner: Owner;
  readonly #frame: Frame;

  constructor(options?: BocdOptions);
  /** @internal */
  constructor(options: BocdOptions, surroundings: Surroundings);
  constructor(options: BocdOptions = {}, surroundings?: Surroundings) {
    const checked = checkedOptions(optionsSchema, options);
    const { labels, references, quietMs } = surroundings ?? standingAlone(checked);
    this.sensors = labels.map((_, index) => new YesNoSensor(HYPOTHESES, index === 0 ? WARM_UP : EXPENSIVE_WARM_UP));
    this.runs = new RunLengths(HYPOTHESES, checked.hazard, this.sensors);
    this.references = references && new References(references, this.sensors, labels, HYPOTHESES);
    this.#thresholds = new Thresholds(checked.sensitivity, checked.hazard, quietMs);
    this.#owner = { detector: "MultiFidelityBocd", options: checked };
    this.#frame = { time: 0, localTime: 0, values: pooled(Float64Array, labels.length) };
  }

  /** Takes one reading, and returns the change that it makes sure, if any. A cheap reading begins the next tick. */
  update(value: number, fidelity: number = 0): Change | undefined {
    const frame = this.#frameOf(value, fidelity);
    const isTick = fidelity === 0;
    this.begin(frame, isTick);
    if (!isTick) this.references?.answered(fidelity, ignore);
    this.take(frame, fidelity, true);
    const witness = this.witness(isTick);
    const change = witness < 0 ? undefined : this.#accept(witness);
    if (isTick) this.choose(frame, ignore);
    return change;
  }

  /** The sensor to read next: an expensive one, at this same tick, or 0 to go on to the next tick. */
  nextFidelity(): number {
    return Math.max(this.references?.picked ?? 0, 0);
  }

  /** The run lengths that are still held possible, the likeliest first. Their probabilities sum to 1. */
  posterior(): RunLength[] {
    const chances = new Map<number, number>();
    for (const [slot, weight] of this.runs.weight.entries()) {
      const runLength = this.#runLength(slot);
      if (weight > 0) chances.set(runLength, (chances.get(runLength) ?? 0) + weight);
    }
    return Array.from(chances, ([runLength, probability]) => ({ runLength, probability })).sort(
      (a, b) => b.probability - a.probability,
    );
  }

  /** All that has been learned, for `restore`. */
  save(): string {
    return toSavedText(this.#owner, is.part.save(this));
  }

  /** Goes on exactly as the saved detector would have. It must have had the same options. */
  restore(saved: string): void {
    fromSavedText(this.#owner, saved, (state) => this.load(state));
  }

  /** @internal */
  get thresholds(): Thresholds {
    return this.#thresholds;
  }

  /** @internal The steps of `update` follow. The `change` watch takes them in that order, with its own tests between. */
  begin(frame: Frame, isTick: boolean): void {
    const cheap = this.sensors[0];
    this.#thresholds.follow(cheap);
    if (this.references) this.references.picked = -1;
    if (!isTick) return;
    if (cheap.tracking) this.runs.advance(frame, cheap.horizon);
    this.sinceChange += 1;
  }

  /** @internal Weighs the runs by one reading. `isCalm` is false while the caller suspects a change of its own. */
  take(frame: Frame, index: number, isCalm: boolean): void {
    const { runs } = this;
    const value = frame.values[index];
    if (this.sensors[index].kind === "yes/no" && value !== 0 && value !== 1) this.#takeFor("level", index);
    const sensor = this.sensors[index];
    sensor.observe(frame, index, runs.weight);
    runs.normalise();
    sensor.baseline.learn(runs.weight[0] > 1 - SUSPECTED && isCalm);
  }

  /** @internal The sensor that vouches for the rival run, once the accepted one has lost; -1 if it is too soon to say. */
  witness(isTick: boolean): number {
    const { runs, sensors } = this;
    const isSure = runs.weight[0] < this.#thresholds.doubt && runs.age[runs.rival] >= MIN_HOLD;
    this.waited = isSure ? this.waited + (isTick ? 1 : 0) : 0;
    if (!isSure) return -1;
    if (sensors[0].progress === 1)
      return witnessOf(runs.rival, sensors, this.references?.levels ?? [], this.waited < MAX_WAIT);
    runs.accept(runs.rival);
    return -1;
  }

  /** @internal Takes this run as the accepted one, and starts the baselines afresh at it. */
  settle(run: number): void {
    for (const sensor of this.sensors)
      if (sensor instanceof LevelSensor) sensor.settle(run, this.sinceChange > RESTLESS);
    this.runs.accept(run);
    this.sinceChange = 0;
    this.waited = 0;
  }

  /** @internal Picks the expensive sensor, if any, that is worth reading at this tick. */
  choose(frame: Frame, emit: Emit): void {
    this.references?.choose(frame, this.runs.weight, this.waited > 0, emit);
  }

  /** @internal Restores the fields of `state`. */
  load(state: unknown): void {
    const { sensors = [] } = (state ?? {}) as { sensors?: Pick<Sensor, "kind">[] };
    for (const index of this.sensors.keys()) this.#takeFor(sensors[index]?.kind ?? "yes/no", index);
    is.part.restore(state, this, "state");
  }

  #takeFor(kind: Sensor["kind"], index: number): void {
    const { baseline, warmUp } = this.sensors[index];
    this.sensors[index] =
      kind === "level" ? new LevelSensor(HYPOTHESES, baseline, warmUp) : new YesNoSensor(HYPOTHESES, warmUp);
  }

  #frameOf(value: number, fidelity: number): Frame {
    const [frame, best, ticks] = [this.#frame, this.sensors.length - 1, this.sensors[0].baseline.count];
    if (!isReading(value)) throw wrongReading("the value", value);
    if (!Number.isInteger(fidelity) || fidelity < 0 || fidelity > best) {
      const advice = best > 0 ? `use a whole number from 0 to ${best}` : "use 0, or give `budgets` for more sensors";
      throw wrongArgument("the fidelity", fidelity, advice);
    }
    if (fidelity > 0 && ticks === 0) throw new InputError("no tick has begun; give a reading of fidelity 0 first");
    frame.time = fidelity === 0 ? ticks : ticks - 1;
    frame.values[fidelity] = value;
    return frame;
  }

  #accept(fidelity: number): Change | undefined {
    const [run, sensor] = [this.runs.rival, this.sensors[fidelity]];
    const change = sensor.isLargeEnough(sensor.move(run))
      ? { fidelity, before: sensor.before(run), after: sensor.reached(run), runLength: this.#runLength(run) }
      : undefined;
    this.settle(run);
    return change;
  }

  #runLength(slot: number): number {
    return this.sensors[0].baseline.count - this.runs.onset[slot];
  }
}
