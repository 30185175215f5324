import { meanOf, rounded } from "../../math/series.js";
import type { Finding, Report } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { Baseline, PATIENCE } from "../baseline/baseline.js";
import { Habits } from "../baseline/days.js";
import { GAIN } from "../baseline/models.js";
import type { ChannelLabel, Emit, Frame, Sensitivity, Watch } from "../watch.js";
import { ComponentAlarms, type Sighting } from "./alarms.js";
import { describeComponent } from "./component.js";
import { DEFAULT_STRENGTH, DEFAULT_WINDOW, driftFor, SubspaceCusum } from "./cusum.js";
import { describeMoves, type Moves, movesOf } from "./moves.js";
import { Threshold } from "./thresholds.js";
import { createWhitener, type Whitener } from "./whitener.js";

export interface ArraySettings {
  sensitivity: Sensitivity;
  /** In place of the sensitivity: the mean time wanted between false alarms. */
  quietMs?: number;
  method?: "cusum" | "eigenvalue";
  /** Frames from which the direction is estimated. */
  window?: number;
  /** The weakest component of interest: its variance, in units of one channel's noise. */
  strength?: number;
  /** A component to be ignored, as each channel's part in it, in the channel's own unit. */
  known?: readonly number[];
  /** False where each channel has a watch of its own, which says better what one sensor does. */
  lone?: boolean;
}

/** Readings that a channel's baseline needs before its errors count, and frames that the correlation then needs. */
const CHANNEL_WARM_UP = 48;
const WARM_UP = 200;
/** Forecast errors count up to this many standard deviations. */
const CLIP = 2.5;
/** A spike on every channel at once must last some frames to reach the threshold. */
const CEILING = 16;
/** Readings for which a level that has jumped is still forecast where it was: clipped errors need time to add up. */
const JUMP_PATIENCE = 24;
/** A level has jumped if its recent errors average so many standard deviations beside another's, or its last by itself. */
const JUMP = { shared: 1.2, alone: 7 };
const ENERGY_MEMORY = 500;
/** Frames after an alarm in which the new state of things is learned. */
const RELEARN = 80;
/** A component is described from so many frames at least. */
const LEAST_ROWS = 5;
/** Errors are told as a shift when their mean holds this share of their energy. */
const SHIFT_SHARE = 0.6;
/** A level that takes up this much of each error is best read from the last reading. */
const QUICK_GAIN = 0.2;

const clip = (error: number): number => Math.max(-CLIP, Math.min(error, CLIP));

/**
 * Finds a new component shared by the channels of an array (Xie 2021, chapter 3). The statistic runs on each channel's
 * forecast errors, clipped and whitened, so what the channels already did, alone or together, is not news.
 */
export class ArrayWatch extends is.Stateful implements Watch {
  static readonly state: is.State<ArrayWatch> = {
    alarms: is.part,
    baselines: is.parts,
    resting: is.numbers,
    whitener: is.part,
    cusum: is.part,
    habits: is.part,
    errors: is.numbers,
    usualEnergy: is.number,
    frames: is.number,
    learning: is.number,
    onset: is.number,
    suspectFrames: is.number,
  };

  readonly baselines: Baseline[];
  /** For each channel, the readings that it must still learn from before its errors count. */
  readonly resting: Int32Array;
  readonly whitener: Whitener;
  readonly cusum: SubspaceCusum;
  readonly habits = new Habits();
  readonly alarms: ComponentAlarms;
  /** The window's frames before clipping and whitening. They teach the whitener only as they leave, when they are past suspicion. */
  readonly errors: Float32Array;
  /** The mean energy in calm times: above 1 where the whitener leaves some standing structure. */
  usualEnergy = 1;
  frames = 0;
  /** Frames still to be learned from before the watch may speak. */
  learning = CHANNEL_WARM_UP + WARM_UP;
  onset = 0;
  suspectFrames = 0;
  readonly #settings: ArraySettings;
  readonly #labels: readonly ChannelLabel[];
  readonly #window: number;
  readonly #drift: number;
  readonly #threshold: Threshold;
  readonly #frame: Float64Array;
  readonly #white: Float64Array;

  constructor(settings: ArraySettings, labels: readonly ChannelLabel[]) {
    super();
    const { window = DEFAULT_WINDOW, strength = DEFAULT_STRENGTH, method, sensitivity, quietMs } = settings;
    const size = labels.length;
    this.#drift = driftFor(strength);
    this.baselines = labels.map(() => new Baseline());
    this.alarms = new ComponentAlarms(this.baselines);
    this.resting = new Int32Array(size).fill(CHANNEL_WARM_UP);
    this.whitener = createWhitener(size);
    this.cusum = new SubspaceCusum({ channels: size, window, strength });
    this.errors = new Float32Array(size * window);
    this.#settings = settings;
    this.#labels = labels;
    this.#window = window;
    this.#threshold = new Threshold({ method, size, window, strength }, sensitivity, quietMs);
    this.#frame = new Float64Array(size);
    this.#white = new Float64Array(size);
  }

  observe(frame: Frame, emit: Emit): void {
    const { cusum } = this;
    this.#threshold.follow(this.baselines);
    const isCalm = this.learning > 0 || cusum.statistic < this.#threshold.value / 4;
    if (cusum.statistic <= 0) this.alarms.noteCalm();
    if (!this.#forecast(frame, isCalm)) return;
    this.alarms.follow(frame.time, emit);
    if (this.learning > 0) this.learning -= 1;
    if (++this.frames <= CHANNEL_WARM_UP) return;
    if (this.#settings.known) this.#project(this.#settings.known);
    this.#remember(isCalm);
    this.whitener.whiten(this.#frame, this.#white);
    if (cusum.statistic <= 0) {
      this.onset = frame.time;
      this.suspectFrames = 0;
    }
    this.suspectFrames += 1;
    cusum.drift = this.#drift * Math.max(this.usualEnergy, 1);
    cusum.ceiling = CEILING * Math.max(this.usualEnergy, 1);
    cusum.observe(this.#white);
    if (isCalm)
      this.usualEnergy += (cusum.energy - this.usualEnergy) / (this.learning > 0 ? RELEARN / 2 : ENERGY_MEMORY);
    if (this.learning > 0) cusum.reset();
    const statistic = this.#settings.method === "eigenvalue" ? cusum.subspace.eigenvalue : cusum.statistic;
    const threshold = this.#threshold.value * Math.max(this.usualEnergy, 1);
    if (this.learning === 0 && statistic >= threshold) this.#alarm(frame, statistic, threshold, emit);
  }

  standing(): Finding[] {
    return this.alarms.standing();
  }

  accept(time: number): void {
    for (const { excursion } of this.alarms.components) excursion.accept(time);
  }

  status(): WatchStatus {
    const progress = this.frames / (CHANNEL_WARM_UP + WARM_UP);
    return progress < 1 ? { phase: "learning", progress } : { phase: "watching" };
  }

  /** A channel that is missing, constant or still learning counts as having done just what was forecast. */
  #forecast(frame: Frame, isCalm: boolean): boolean {
    let any = false;
    let astray = 0;
    for (const { smoothedError } of this.baselines) if (Math.abs(smoothedError) > JUMP.shared) astray += 1;
    for (let i = 0; i < this.baselines.length; i++) {
      const baseline = this.baselines[i];
      this.#frame[i] = 0;
      if (Number.isNaN(frame.values[i])) continue;
      any = true;
      baseline.read(frame, i);
      if (this.resting[i] > 0) this.resting[i] -= 1;
      else this.#frame[i] = baseline.error;
      const isWatched = this.learning === 0 && this.resting[i] === 0;
      const isHeld = Math.abs(baseline.clippedInARow) > PATIENCE;
      const hasJumped = isHeld || astray > 1 || Math.abs(baseline.error) > JUMP.alone;
      baseline.learn(isCalm || this.resting[i] > 0, isWatched && hasJumped ? JUMP_PATIENCE : PATIENCE);
    }
    return any;
  }

  /** Removes the known component (Xie 2021, section 3.1), before clipping can bend it. */
  #project(known: readonly number[]): void {
    const direction = this.#white;
    let along = 0;
    let square = 0;
    for (let i = 0; i < known.length; i++) {
      const { variance, error } = this.baselines[i];
      direction[i] = this.#frame[i] === 0 ? 0 : known[i] / Math.sqrt(variance);
      along += direction[i] * error;
      square += direction[i] ** 2;
    }
    for (let i = 0; i < known.length; i++) {
      if (direction[i] === 0) continue;
      this.#frame[i] = this.baselines[i].error - (along / square) * direction[i];
    }
  }

  /** Keeps the frame as it is, and leaves it clipped. */
  #remember(isCalm: boolean): void {
    const { errors } = this;
    const { next, filled } = this.cusum.subspace;
    const size = this.#frame.length;
    for (let i = 0; i < size; i++) {
      this.#white[i] = clip(errors[next * size + i]);
      errors[next * size + i] = this.#frame[i];
      this.#frame[i] = clip(this.#frame[i]);
    }
    if (isCalm && filled === this.#window) this.whitener.learn(this.#white);
  }

  #alarm(frame: Frame, statistic: number, threshold: number, emit: Emit): void {
    const rows = this.#suspectRows();
    const suspects = this.baselines.map((_, i) => Float64Array.from(rows, (start) => this.errors[start + i]));
    const component = { loadings: this.#loadings(), errors: suspects, whitener: this.whitener };
    const finding = describeComponent(component, this.#labels, this.onset);
    const sighting = this.#sighting(finding);
    const moves = this.#moves(sighting, suspects);
    const words = describeMoves(
      moves,
      sighting.members.map((member) => this.#labels[member]),
    );
    if (words) finding.summary += `: ${words}`;
    finding.evidence = { statistic: rounded(statistic, 3), threshold: rounded(threshold, 3), ...moves };
    const recurs = this.habits.recurs(0, frame.localTime - (frame.time - this.onset));
    const isWanted = this.#settings.lone !== false || finding.kind !== "sensor";
    const emitNews = isWanted && !recurs ? emit : (): boolean => false;
    this.alarms.tell(finding, sighting, frame.time, emit, emitNews);
    this.cusum.reset();
    if (finding.kind === "sensor") this.#rest(this.#labels.findIndex(({ name }) => name === finding.channels[0]));
    else this.#relearn();
  }

  #sighting({ channels, weights: parts = [] }: Report): Sighting {
    const members = channels.map((channel) => this.#labels.findIndex(({ name }) => name === channel));
    const weights = parts.map((part) => part / Math.hypot(...parts));
    const alongs = this.#suspectRows().map((start) =>
      members.reduce((sum, member, i) => sum + weights[i] * clip(this.errors[start + member]), 0),
    );
    this.#frame.fill(0);
    for (const [i, member] of members.entries()) this.#frame[member] = weights[i];
    this.whitener.whiten(this.#frame, this.#white);
    const present = Math.hypot(...alongs) / Math.sqrt(alongs.length);
    const isShift = alongs.slice(0, LEAST_ROWS).every((along) => along * Math.sign(meanOf(alongs)) > present / 2);
    return { members, weights, usual: Math.max(1 / Math.hypot(...this.#white), 1), present, isShift };
  }

  /** `suspects` holds each channel's errors in the frames that raised the alarm, the newest first. */
  #moves({ members, weights, isShift }: Sighting, suspects: Float64Array[]): Moves {
    const along = suspects[0].map((_, t) =>
      members.reduce((sum, member, i) => sum + weights[i] * suspects[member][t], 0),
    );
    const isLevel = isShift || meanOf(along) ** 2 > SHIFT_SHARE * meanOf(along.map((value) => value ** 2));
    const moves = members.map((member, i) => {
      const { mean, value, variance, model } = this.baselines[member];
      const [errors, unit] = [suspects[member], Math.sqrt(variance)];
      if (!isLevel)
        return Math.sign(weights[i]) * unit * Math.sqrt(Math.max(meanOf(errors.map((error) => error ** 2)) - 1, 0));
      // A slow level has yet to take up the shift, which is still in its errors. After a jump it has started afresh.
      const level =
        GAIN[model] >= QUICK_GAIN || this.baselines[member].sinceRelevel < LEAST_ROWS
          ? value
          : mean + unit * meanOf(errors, 0, LEAST_ROWS);
      return level - this.alarms.calmLevels[member];
    });
    return movesOf(isLevel, moves);
  }

  /** Where the frames that raised the alarm begin in the ring, the newest first. */
  #suspectRows(): number[] {
    const { next, filled } = this.cusum.subspace;
    const length = Math.min(Math.max(this.suspectFrames, LEAST_ROWS), filled);
    return Array.from({ length }, (_, back) => ((next - 1 - back + this.#window) % this.#window) * this.#labels.length);
  }

  /** One sensor learns its new ways apart, and the others stay watched. */
  #rest(channel: number): void {
    const baseline = this.baselines[channel];
    baseline.relevel(baseline.value, 1);
    baseline.spreadCount = Math.min(baseline.spreadCount, RELEARN / 4);
    this.resting[channel] = RELEARN;
    const { frames } = this.cusum.subspace;
    for (let at = channel; at < frames.length; at += this.baselines.length) {
      frames[at] = 0;
      this.errors[at] = 0;
    }
  }

  #relearn(): void {
    for (const baseline of this.baselines) baseline.spreadCount = Math.min(baseline.spreadCount, RELEARN / 2);
    this.whitener.count = Math.min(this.whitener.count, RELEARN / 2 + this.baselines.length / 4);
    this.learning = RELEARN;
  }

  /** Each channel's covariance with the component, over the frames that raised the alarm. */
  #loadings(): Float64Array {
    const { direction, frames } = this.cusum.subspace;
    const size = direction.length;
    const loadings = new Float64Array(size);
    let energy = 0;
    for (const start of this.#suspectRows()) {
      let along = 0;
      for (let i = 0; i < size; i++) along += direction[i] * frames[start + i];
      for (let i = 0; i < size; i++) loadings[i] += along * clip(this.errors[start + i]);
      energy += along * along;
    }
    // Among many channels, chance loadings would outweigh the true ones. Those within the noise are dropped.
    const largest = loadings.reduce((most, loading) => Math.max(most, Math.abs(loading)), 0);
    const chance = Math.min(Math.sqrt(energy * Math.max(2 * Math.log(size / 4), 0)), 0.8 * largest);
    return loadings.map((loading) => (Math.abs(loading) >= chance ? loading : 0));
  }
}
