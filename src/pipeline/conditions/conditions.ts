import { type Conditional, expressionsOf, formulasOf } from "../../config/expressions.js";
import type { PipelineSettings } from "../../config/pipeline-schema.js";
import { parse } from "../../language/index.js";
import * as is from "../../model/state.js";
import type { ChannelState } from "../channel.js";
import type { ChannelTable } from "../channel-table.js";
import type { Health } from "../health.js";
import type { WatchRunner } from "../runner.js";
import type { Timeline } from "../timeline.js";
import { Condition } from "./condition.js";
import { Formula } from "./formula.js";
import { Inputs } from "./inputs.js";
import { conditionsOf } from "./meaning.js";
import { Troubles } from "./troubles.js";

/** Where the results go. */
export interface Outlet {
  /** A formula's reading, or NaN for none. */
  computed(channel: ChannelState, value: number, measuredAt: number): void;
  /** This watch's gate is to be looked at. */
  touch(runner: WatchRunner): void;
}

const keyOf = ({ when = "", settle = 0 }: Conditional): string => `when\0${settle}\0${parse(when).key}`;

function append<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!map.get(key)?.push(value)) map.set(key, [value]);
}

/** The formulas and conditions of a pipeline that has any. */
export class Conditions {
  static readonly state: is.State<Conditions> = {
    inputs: is.part,
    formulas: is.map(is.made(() => new Formula())),
    conditions: is.map(is.made(() => new Condition())),
  };

  readonly inputs: Inputs;
  /** Each comes after those that it reads. */
  formulas = new Map<string, Formula>();
  conditions = new Map<string, Condition>();
  readonly #channels: ChannelTable;
  readonly #health: Health;
  readonly #timeline: Timeline;
  readonly #troubles: Troubles;
  /** What reads each input, and the watches behind each condition. */
  readonly #readers = new Map<string, (Formula | Condition)[]>();
  readonly #gated = new Map<Condition, WatchRunner[]>();
  readonly #stirred = new Set<Condition>();
  #isUnsaved = false;

  constructor(channels: ChannelTable, health: Health, timeline: Timeline) {
    this.#channels = channels;
    this.#health = health;
    this.#timeline = timeline;
    this.#troubles = new Troubles(health, channels, timeline);
    this.inputs = new Inputs(channels, timeline, health.listening);
  }

  static areIn({ channels, watches = {} }: PipelineSettings): boolean {
    const all: (Conditional & { formula?: string })[] = [...Object.values(channels), ...Object.values(watches)];
    return all.some(({ when, formula }) => (when ?? formula) !== undefined);
  }

  /** An input that speaks only when it changes has done so since the last `save`. */
  get isUnsaved(): boolean {
    return this.#isUnsaved;
  }

  save(): unknown {
    this.#isUnsaved = false;
    return is.part.save(this);
  }

  /** Call it whenever the settings or the running watches have changed. What stays the same keeps its state. */
  configure(settings: PipelineSettings, runners: Iterable<WatchRunner>): void {
    const [troubles, { inputs }, { listening }] = [this.#troubles, this, this.#health];
    for (const channel of this.#channels.byName.values()) channel.inputAs = undefined;
    inputs.configure(expressionsOf(settings).map(([, expression]) => expression));
    const [conditions, formulas] = [new Map<string, Condition>(), new Map<string, Formula>()];
    const conditionFor = (options: Conditional): Condition => {
      const key = keyOf(options);
      const condition = conditions.get(key) ?? this.conditions.get(key) ?? new Condition();
      const setup = { key, expression: parse(options.when ?? ""), settleMs: options.settle ?? 0, inputs, troubles };
      conditions.set(key, condition.configure(setup));
      condition.isLost &&= troubles.isOpen(key);
      return condition;
    };
    this.#gated.clear();
    for (const runner of runners) {
      const own = new Set(conditionsOf(runner.options, settings).map(conditionFor));
      runner.gate?.configure([...own]);
      for (const condition of own) append(this.#gated, condition, runner);
    }
    for (const [name, expression] of formulasOf(settings.channels).ordered) {
      const [key, channel] = [`formula\0${name}\0${expression.key}`, this.#channels.named(name)];
      const condition = channel.options.when === undefined ? undefined : conditionFor(channel.options);
      const setup = { key, channel, expression, condition, inputs, listening, troubles };
      formulas.set(key, (this.formulas.get(key) ?? new Formula()).configure(setup));
    }
    Object.assign(this, { conditions, formulas });
    troubles.keepOnly((key) => conditions.has(key) || formulas.has(key));
    this.#readers.clear();
    this.#stirred.clear();
    for (const reader of [...formulas.values(), ...conditions.values()])
      for (const name of reader.expression.channels) append(this.#readers, name, reader);
    const { now } = this.#timeline;
    if (!Number.isNaN(listening.since)) for (const condition of conditions.values()) condition.update(now, now);
  }

  /** NaN says that the channel has no reading. */
  hear({ name }: ChannelState, value: number | string, measuredAt: number): void {
    const input = this.inputs.all.get(name);
    if (!input) return;
    const { now } = this.#timeline;
    if (input.isSwitchedBy(value)) this.#isUnsaved = true;
    input.hear(value, now, measuredAt);
    for (const reader of this.#readers.get(name) ?? []) {
      if (reader instanceof Formula) reader.ask(now, measuredAt);
      else this.#stirred.add(reader);
    }
  }

  /** Call it once all the fields of a reading have been heard, and before any watch runs. */
  update(measuredAt: number, outlet: Outlet): void {
    const { now } = this.#timeline;
    for (const formula of this.formulas.values()) if (formula.isDue(now)) this.#work(formula, outlet);
    for (const condition of this.#stirred) {
      condition.update(now, measuredAt);
      for (const runner of this.#gated.get(condition) ?? []) outlet.touch(runner);
    }
    this.#stirred.clear();
  }

  /** Lets time pass: inputs grow stale, conditions settle, and waits end. */
  sweep(outlet: Outlet): void {
    const { now } = this.#timeline;
    for (const condition of this.conditions.values()) this.#stirred.add(condition);
    this.update(now, outlet);
    for (const formula of this.formulas.values()) formula.check(now);
  }

  /** A formula belongs to the device of its first input. */
  #work(formula: Formula, outlet: Outlet): void {
    const { channel, expression, measuredAt } = formula;
    const value = formula.work(this.#timeline.now);
    const { source, device } = this.#channels.named(expression.channels[0]);
    if (!Number.isNaN(value)) Object.assign(channel, { source, device, field: channel.name });
    outlet.computed(channel, value, measuredAt);
  }
}
