/** The components that an array has found, each followed until it has gone. */
import type { Finding, Report } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { Baseline } from "../baseline/baseline.js";
import { alarmsOf, Excursion, endOf } from "../excursion.js";
import type { Emit } from "../watch.js";

const MOST_COMPONENTS = 8;
/** The mean size of a Gaussian variable, and the standard deviation of its size, in its own standard deviations. */
export const SIZE = { mean: 0.8, noise: 0.6 };

/** What the frames that raised an alarm looked like. */
export interface Sighting {
  /** The places of the channels that take part, the heaviest first, and their weights. */
  members: number[];
  weights: number[];
  /** The standard deviation of the errors along it in calm times, and in those frames. */
  usual: number;
  present: number;
  /** The errors kept to one side: the levels have shifted, and nothing rattles. */
  isShift: boolean;
}

/** A shift is followed by the levels along it, and a rattle by the size of the forecast errors along it. */
class Component {
  static readonly state: is.State<Component> = {
    members: is.list(is.number),
    gains: is.list(is.number),
    levels: is.list(is.number),
    excursion: is.part,
  };

  members: number[] = [];
  /** Each member's weight for one of its own units and, for a shift, its level before. */
  gains: number[] = [];
  levels: number[] = [];
  readonly excursion = new Excursion();

  shiftOf(levels: Float64Array): number {
    return this.members.reduce((sum, member, i) => sum + this.gains[i] * (levels[member] - this.levels[i]), 0);
  }

  measure(baselines: readonly Baseline[]): number {
    let sum = 0;
    for (let i = 0; i < this.members.length; i++) {
      const { value, error, variance } = baselines[this.members[i]];
      sum += this.gains[i] * (this.levels.length > 0 ? value - this.levels[i] : error * Math.sqrt(variance));
    }
    return this.levels.length > 0 ? sum : Math.abs(sum);
  }
}

export class ComponentAlarms {
  static readonly state: is.State<ComponentAlarms> = {
    components: is.list(is.made(() => new Component())),
    calmLevels: is.numbers,
  };

  components: Component[] = [];
  /** Each channel's level when nothing was last suspected. */
  readonly calmLevels: Float64Array;
  readonly #baselines: readonly Baseline[];

  constructor(baselines: readonly Baseline[]) {
    this.calmLevels = new Float64Array(baselines.length);
    this.#baselines = baselines;
  }

  standing(): Finding[] {
    return alarmsOf(...this.components.map(({ excursion }) => excursion));
  }

  noteCalm(): void {
    for (let i = 0; i < this.calmLevels.length; i++) this.calmLevels[i] = this.#baselines[i].mean;
  }

  follow(time: number, emit: Emit): void {
    if (this.components.length === 0) return;
    for (const one of this.components) one.excursion.follow(one.measure(this.#baselines), time, emit);
    if (this.components.some(({ excursion }) => !excursion.remembers(time)))
      this.components = this.components.filter(({ excursion }) => excursion.remembers(time));
  }

  tell(report: Report, sighting: Sighting, time: number, emit: Emit, emitNews: Emit): void {
    const { members, weights, usual, present, isShift } = sighting;
    const baselines = this.#baselines;
    const isAlike = (one: Component): boolean => one.members.includes(members[0]) && one.levels.length > 0 === isShift;
    const known = this.components.find(isAlike);
    const component = known?.excursion.alarm || (known && isShift) ? known : new Component();
    const { excursion } = component;
    if (component !== known) {
      component.members = members;
      component.gains = members.map((member, i) => weights[i] / Math.sqrt(baselines[member].variance) || 0);
      component.levels = isShift ? members.map((member) => this.calmLevels[member]) : [];
    }
    const named = {
      ...report,
      alarm: excursion.alarm?.alarm ?? `${report.channels[0]} ${isShift ? "shift" : "rattle"}`,
    };
    // The frames that raised the alarm were picked for being large, and overstate it.
    const size = (excursion.alarm ? excursion.level / (SIZE.mean * usual) : 1) * Math.max(present / 1.5, 1.5 * usual);
    const shift = isShift
      ? { before: component.shiftOf(this.calmLevels), after: component.measure(baselines), noise: usual }
      : { before: SIZE.mean * usual, after: SIZE.mean * size, noise: SIZE.noise * size };
    excursion.tell(named, shift, time, emit, emitNews);
    if (component === known || !excursion.alarm) return;
    this.components = [...this.components.filter((one) => one !== known), component];
    if (this.components.length <= MOST_COMPONENTS) return;
    const [{ excursion: oldest }] = this.components.splice(0, 1);
    if (oldest.alarm) emit(endOf(oldest.alarm, "new-usual", time - oldest.since));
  }
}
