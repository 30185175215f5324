import type { ChannelOptions } from "../config/pipeline-schema.js";
import { typeOfWatch, type WatchOptions } from "../detect/index.js";
import type { ChannelLabel, Emit, Frame, Watch, WatchContext } from "../detect/watch.js";
import type { Trail } from "../lessons/trail.js";
import { pooled } from "../math/pooled.js";
import type { Finding, Report } from "../model/finding.js";
import type { Channel } from "../model/reading.js";
import * as is from "../model/state.js";
import type { WatchReport } from "../model/status.js";
import { Gate } from "./conditions/gate.js";
import type { RunningClock } from "./conditions/running-clock.js";
import { EnergyMeter } from "./energy-meter.js";
import type { Explainer } from "./explaining/explainer.js";
import { explainerFor } from "./explaining/explainer-for.js";
import type { Rhythm } from "./rhythm.js";
import type { Nature } from "./roles/nature.js";
import { asAngle, asRate } from "./roles/restate.js";
import type { Timeline } from "./timeline.js";

export interface RunnerSetup {
  name: string;
  options: WatchOptions;
  fingerprint: string;
  /** What stands for its conditions, if it has any. */
  choice?: string;
  context: WatchContext;
  timeline: Timeline;
  found(runner: WatchRunner, finding: Finding, isRoutine?: boolean, at?: number): boolean;
}

export interface SavedRunner {
  watch: unknown;
  explainer?: unknown;
  meter?: unknown;
  gate?: unknown;
  marked?: unknown;
  gathered: { time: number; values: Float64Array; arrived: Uint8Array };
}

/** One running watch, and the frame that is being gathered for it. */
export class WatchRunner {
  readonly name: string;
  readonly fingerprint: string;
  readonly watch: Watch;
  readonly explainer: Explainer | undefined;
  readonly labels: readonly ChannelLabel[];
  options: WatchOptions;
  channels: (Channel & { options: ChannelOptions; rhythm: Rhythm; nature: Nature; device: string; trail?: Trail })[] =
    [];
  readonly emit: Emit;
  readonly isExact: boolean;
  readonly choice: string | undefined;
  readonly gate: Gate | undefined;
  /** The clock that its watch goes by, if that is not the steady one. */
  readonly #clock: RunningClock | undefined;
  readonly #found: RunnerSetup["found"];
  readonly #timeline: Timeline;
  readonly #frame: Frame & { texts: (string | undefined)[] };
  readonly #meter: EnergyMeter | undefined;
  readonly #arrived: Uint8Array;
  readonly #wholeFrames: boolean;
  #arrivals = 0;
  /** How long before it came its last frame was measured. Its next may be as late. */
  #lagMs = 0;
  #savedDue: number | undefined;
  /** What its watch knew before a silence. */
  #marked: unknown;

  constructor({ name, options, fingerprint, choice, context, timeline, found }: RunnerSetup) {
    const type = typeOfWatch(options);
    // With a spread, V8 would give each watch's context a shape of its own, which costs a kilobyte.
    const { channels, sensitivity, limits, secondOpinion } = context;
    const emitRoutine: Emit = (finding) => this.#tell(finding, true);
    const size = channels.length;
    const expensive = type.onDemand?.(options).length ?? 0;
    this.name = name;
    this.options = options;
    this.labels = channels;
    this.fingerprint = fingerprint;
    this.watch = type.create(options, { channels, sensitivity, limits, secondOpinion, emitRoutine });
    this.explainer = explainerFor(options, this.watch, channels, timeline);
    this.emit = (finding): boolean => this.#tell(finding);
    this.isExact = type.isExact === true;
    this.#found = found;
    this.#meter = expensive > 0 ? new EnergyMeter(expensive) : undefined;
    this.choice = choice;
    this.gate = choice === undefined ? undefined : this.#makeGate(expensive > 0 || options.type === "grid");
    // A creep is told by the calendar, and so is the day on which it will reach a limit.
    this.#clock = options.type === "trend" ? undefined : this.gate?.clock;
    this.#savedDue = this.#due();
    this.#timeline = timeline;
    this.#wholeFrames = type.wholeFrames === true;
    this.#arrived = pooled(Uint8Array, size);
    this.#frame = {
      time: -Infinity,
      localTime: 0,
      values: pooled(Float64Array, size).fill(Number.NaN),
      texts: Array(size),
    };
  }

  /** A limit and a spike watch are there for the very readings that the others are spared. */
  get seesOutliers(): boolean {
    return this.isExact || this.options.type === "spike";
  }

  /** A state may be a word in one reading and a number in the next, as `off` is. */
  get takesAnyKind(): boolean {
    return this.options.type === "limit" && this.options.is !== undefined;
  }

  /** The usual time between readings of its first channel. */
  get interval(): number {
    return this.channels[0].rhythm.interval;
  }

  /** When its last frame was measured. */
  get time(): number {
    return this.#frame.time;
  }

  put(index: number, value: number | string | Float64Array, time: number): void {
    if (this.gate) this.gate.offer(index, value, time, this.#timeline.now);
    else this.#put(index, value, time);
  }

  /** Shows the watch its frame, unless that is still waiting for channels or conditions. Returns whether it did. */
  run(): boolean {
    return this.gate ? this.gate.release(this.#timeline.now) : this.#run();
  }

  /** A channel that comes round again closes the frame, so a late or lost channel never holds up the others. */
  #put(index: number, value: number | string | Float64Array, time: number): void {
    if (this.#arrived[index] === 1) this.#observe();
    this.#arrived[index] = 1;
    this.#arrivals += 1;
    this.#frame.time = Math.max(this.#frame.time, time);
    if (typeof value === "string") this.#frame.texts[index] = value;
    else if (typeof value === "number") this.#frame.values[index] = value;
    else this.#frame.pixels = value;
  }

  #run(): boolean {
    if (this.#arrivals === 0 || (this.#wholeFrames && this.#arrivals < this.#arrived.length)) return false;
    this.#observe();
    return true;
  }

  /** When its watch must be given the time, if no reading comes before. */
  get dueAt(): number {
    return this.gate?.isCurrent === false ? Infinity : this.#due() + this.#lagMs;
  }

  /** Its wait for the clock has begun or ended since it was last saved. */
  get isUnsaved(): boolean {
    return this.#due() !== this.#savedDue || this.gate?.isUnsaved === true;
  }

  tick(at: number): void {
    const time = Math.max(this.#shown(at - this.#lagMs), this.watch.due?.() ?? -Infinity);
    this.watch.tick?.(time, (finding) => this.#tell(finding, false, at));
  }

  /** Its alarms that stand. */
  standing(now: number): Finding[] {
    return this.watch.standing(this.#shown(now)).map((finding) => this.#dated(finding));
  }

  accept(now: number, move: number): void {
    this.watch.accept?.(this.#shown(now), move);
    this.#marked = undefined;
  }

  get isMarked(): boolean {
    return this.#marked !== undefined;
  }

  /** Notes what its watch knows, once no alarm of it stands. A limit learns nothing, and a pair must not get reads back. */
  mark(now: number): void {
    if (this.isMarked || this.isExact || this.#meter || this.standing(now).length > 0) return;
    this.#marked = is.copyOf(this.watch.save());
  }

  /**
   * Unlearns all since the mark, unless a change still stands. One that rests on a window may be of readings that are long
   * over, and does not count. Returns the alarms that it drops.
   */
  rewind(now: number): Finding[] {
    const [marked, standing] = [this.#marked, this.standing(now)];
    this.#marked = undefined;
    if (standing.some(({ windowMs }) => windowMs === undefined)) return [];
    this.watch.restore(marked);
    return standing;
  }

  report(): WatchReport {
    const channels = this.channels.map((channel) => channel.name);
    const { unit, role } = this.labels[0];
    const status = this.watch.status();
    if (role === "angle" && status.level !== undefined) status.level = this.channels[0].nature.angle.wrap(status.level);
    const energy = this.#meter?.energy(this.channels);
    const extras = { ...(energy && { energy }), ...(this.gate && { when: this.gate.report() }) };
    const { options } = this;
    const limits = options.type === "limit" ? [options.below, options.above].filter((one) => one !== undefined) : [];
    return {
      name: this.name,
      type: options.type,
      channels,
      unit,
      ...(limits.length > 0 && { limits }),
      ...status,
      ...extras,
    };
  }

  /** Puts a finding in the channel's own terms. */
  restate<Found extends Report>(finding: Found): Found {
    const { name, role } = this.labels[0];
    if (role === undefined || this.labels.length > 1) return finding;
    return role === "total" ? asRate(finding, name) : asAngle(finding, name, this.channels[0].nature.angle);
  }

  save(): unknown {
    this.#savedDue = this.#due();
    const { time, values } = this.#frame;
    const gathered = { time, values, arrived: this.#arrived };
    const meter = is.part.save(this.#meter);
    const extras = { ...(this.#meter && { meter }), ...(this.gate && { gate: this.gate.save() }) };
    return { watch: this.watch.save(), explainer: this.explainer?.save(), gathered, marked: this.#marked, ...extras };
  }

  restore(state: unknown): void {
    const saved = state as SavedRunner;
    // The mark is tried too, so that damage to it shows now.
    if (saved.marked) this.watch.restore(saved.marked);
    this.watch.restore(saved.watch);
    this.#marked = is.copyOf(saved.marked);
    if (saved.explainer) this.explainer?.restore(saved.explainer);
    if (saved.meter) is.part.restore(saved.meter, this.#meter, "meter");
    is.part.restore(saved.gate, this.gate, "gate");
    const gathered = { time: 0, values: this.#frame.values, arrived: this.#arrived };
    is.restoreFields(
      gathered,
      { time: is.number, values: is.numbers, arrived: is.numbers },
      saved.gathered,
      "gathered",
    );
    this.#frame.time = gathered.time;
    this.#arrivals = this.#arrived.reduce((sum, flag) => sum + flag, 0);
    this.#savedDue = this.#due();
  }

  #tell(finding: Finding, isRoutine?: boolean, at?: number): boolean {
    return this.#found(this, this.#dated(finding), isRoutine, at);
  }

  #makeGate(isPrompt: boolean): Gate {
    return new Gate({
      isExact: this.isExact,
      isPrompt,
      looksBack: (index) => this.labels[index].role === "total",
      isPassed: () => this.watch.status().active === true || Number.isFinite(this.watch.due?.()),
      opened: () => this.watch.skipped?.(),
      put: (index, value, time) => this.#put(index, value, time),
      run: () => this.#run(),
    });
  }

  #shown(time: number): number {
    return this.#clock?.shows(time) ?? time;
  }

  /** In steady time. */
  #due(): number {
    return this.gate?.isOpen === false ? Infinity : (this.watch.due?.() ?? Infinity) + (this.#clock?.behindMs ?? 0);
  }

  /** Gives a finding of a watch with a condition its true onset, and names the condition. */
  #dated(finding: Finding): Finding {
    if (!this.gate) return finding;
    const onset = finding.onset === undefined ? undefined : this.#clock?.showedAt(finding.onset);
    return { ...finding, onset: onset ?? finding.onset, evidence: { ...finding.evidence, when: this.gate.text } };
  }

  #observe(): void {
    const frame = this.#frame;
    const { time } = frame;
    frame.localTime = this.#timeline.localTime(frame.time);
    if (this.isExact) this.#lagMs = this.gate?.lagMs ?? this.#timeline.now - time;
    this.watch.observe(
      this.#clock ? { ...frame, time: this.#shown(time), duty: this.#clock.dutyAt(time) } : frame,
      this.emit,
    );
    this.explainer?.observe(frame);
    this.#meter?.observe(this.channels, frame.time, !Number.isNaN(frame.values[0]), this.watch.wanted?.() ?? -1);
    for (let i = 0; i < this.#arrived.length; i++) {
      frame.values[i] = Number.NaN;
      frame.texts[i] = undefined;
      this.#arrived[i] = 0;
    }
    frame.pixels = undefined;
    this.#arrivals = 0;
  }
}
