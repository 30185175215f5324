import { AIR_SENSORS, type AirSensor } from "../../formats/frames/air-sensors.js";
import { Framer } from "../../formats/frames/framer.js";
import type { Decoded } from "../../formats/parsed.js";
import { SECOND } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import { Inspector } from "../inspector.js";
import { PolledSource } from "../polled-source.js";
import { PowerPins } from "../power-pins.js";
import type { SourceHost } from "../source.js";
import { SerialLink } from "./link.js";
import type { SerialOptions } from "./options.js";
import { portName } from "./port-options.js";

/** In steady air a PMS5003 sends a frame only every 2.3 s. */
const FRAME_GAP_MS = 3 * SECOND;
const MISSES_BEFORE_FAULT = 2;

/** A dust or CO₂ sensor. If any of its fields is expensive, it sleeps between reads, and gives only what is asked. */
export class AirSource extends PolledSource {
  readonly #options: SerialOptions;
  readonly #sensor: AirSensor;
  readonly #link: SerialLink;
  readonly #fan: PowerPins;
  readonly #inspector: Inspector;
  /** When its answers began, on the monotonic clock. It may have got its power just then. */
  #answersSince: number | undefined;
  #waiting: ((reading?: Decoded) => void) | undefined;
  #last: Decoded | undefined;
  #isAsleep = false;
  #misses = 0;

  constructor(options: SerialOptions & { instrument: keyof typeof AIR_SENSORS }, host: SourceHost) {
    super(host, options.interval);
    const sensor: AirSensor = AIR_SENSORS[options.instrument];
    const framer = new Framer(sensor);
    const fan = { power: "fan", powerActive: "high", warmup: options.warmup ?? sensor.rest?.warmupMs ?? 0 } as const;
    this.#options = options;
    this.#sensor = sensor;
    this.#inspector = new Inspector(this.host);
    this.#fan = new PowerPins(new Map(sensor.fields.map((field) => [field, fan])), (_, level) =>
      this.#switch(level === 1),
    );
    this.power = this.#fan;
    this.#link = new SerialLink(options, host, {
      opened: () => this.#fan.start(),
      data: (chunk) => {
        for (const { reading } of framer.push(chunk.toString("latin1"))) this.#heard(reading);
      },
      closed: () => {
        this.#answersSince = undefined;
        this.#waiting?.();
      },
    });
  }

  override start(): void {
    this.#link.start();
    super.start();
  }

  /** A sensor that was polled is left running, as it was found. */
  override async stop(): Promise<void> {
    if (this.onDemand.size === 0) this.power = undefined;
    await super.stop();
    this.#waiting?.();
    await this.#link.stop();
  }

  override setOnDemand(fields: ReadonlySet<string>): void {
    const all = this.#sensor.fields;
    super.setOnDemand(new Set(all.some((field) => fields.has(field)) ? all : []));
  }

  protected has(field: string): boolean {
    return this.#sensor.fields.includes(field);
  }

  protected override units(): ReadonlyMap<string, string> | undefined {
    return this.#last?.units;
  }

  protected async poll(): Promise<void> {
    const reading = this.onDemand.size === 0 ? await this.#next() : undefined;
    if (reading) this.deliver(reading.fields, reading.units);
  }

  protected async fetch(field: string): Promise<Value> {
    return (await this.#next())?.fields.get(field) ?? null;
  }

  #switch(on: boolean): void {
    const { rest } = this.#sensor;
    this.#isAsleep = !on;
    if (rest) this.#link.write(on ? rest.wake : rest.sleep);
  }

  #heard(reading: Decoded | string): void {
    if (typeof reading === "string") this.host.skipped(reading);
    // A sensor that has lost its power for a moment starts awake.
    else if (this.#isAsleep) this.#switch(false);
    else this.#waiting?.(reading);
  }

  async #next(): Promise<Decoded | undefined> {
    const { ask, report, fields, name } = this.#sensor;
    if (!this.#link.isOpen || !this.#fan.isWarm(fields[0])) return undefined;
    const reading = await new Promise<Decoded | undefined>((resolve) => {
      const timer = setTimeout(() => this.#waiting?.(), this.#options.timeout + (ask ? 0 : FRAME_GAP_MS));
      this.#waiting = (heard): void => {
        clearTimeout(timer);
        this.#waiting = undefined;
        resolve(heard);
      };
      if (ask) this.#link.write(ask);
      else if (report && this.#answersSince === undefined) this.#link.write(report);
    });
    if (!reading) this.#answersSince = undefined;
    else if (!reading.failures) this.#last = reading;
    this.#misses = reading ? 0 : this.#misses + 1;
    if (reading) this.host.recovered();
    else if (this.#link.isOpen && !this.stopped) {
      this.host.skipped("no answer");
      this.#switch(true);
      const advice = "check `instrument`, that RX and TX are crossed, and that it has 5 V";
      if (this.#misses >= MISSES_BEFORE_FAULT)
        this.host.fault("no-answer", `${portName(this.#options)} sends no ${name}; ${advice}`);
    }
    return reading && !this.#isPreheating(reading) ? this.#inspector.pass(reading)[0] : undefined;
  }

  /** One that has had its power all along gives a true value at once, and loses no reading to a restart of the agent. */
  #isPreheating({ fields }: Decoded): boolean {
    const { preheat } = this.#sensor;
    this.#answersSince ??= performance.now();
    if (!preheat || performance.now() - this.#answersSince > preheat.ms) return false;
    const isStandIn = [...fields.values()].every((value) => preheat.standIns.includes(Number(value)));
    if (isStandIn) this.host.skipped("warming up");
    return isStandIn;
  }
}
