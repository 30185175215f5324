/** A simulated pump station. It knows of its faults; the agent sees only the readings. */
import { Random } from "../math/random.js";
import type { Value } from "../model/reading.js";
import type { Source, SourceHost } from "../sources/source.js";

/** Simulated seconds in one round of faults. */
export const ROUND_TICKS = 3000;
/** The watches learn undisturbed for this long before the first round. */
export const CALM_TICKS = 300;

const FAULTS = {
  valve: { from: 200, to: 800, begins: "a valve slips half shut", ends: "the valve is opened again" },
  silt: { from: 1300, to: 1950, begins: "silt enters the intake", ends: "the water clears" },
  slime: { from: 2400, to: 2850, begins: "slime coats the cheap probe", ends: "the probe is wiped" },
  bearing: { from: 2000, to: 2500, begins: "a bearing begins to rattle", ends: "the bearing is greased" },
  filter: { from: 900, to: 2900, begins: "the filter begins to clog", ends: "the filter is changed" },
  leak: { from: 1000, to: 1700, begins: "a seal leaks into the sump", ends: "the seal is tightened" },
  sensor: { from: 1500, to: 2800, begins: "the power meter slips", ends: "the power meter is set right" },
  hunting: { from: 2200, to: 2950, begins: "the dosing pump begins to hunt", ends: "the dosing pump is tuned" },
  surge: { from: 1100, to: 1102, begins: "lightning strikes the line", ends: "the surge has passed" },
};

/** How strongly each accelerometer feels the bearing. */
const COUPLING = [0.1, 0, 0.9, 1, 0.7, 0.1];
const ACCELEROMETERS = COUPLING.map((_, index) => `vib${index + 1}`);

const UNITS = new Map([
  ["flow", "L/min"],
  ["pressure", "bar"],
  ["filter_drop", "kPa"],
  ["power", "kW"],
  ["supply", "V"],
  ["turbidity_probe", "NTU"],
  ["turbidity_lab", "NTU"],
  ...ACCELEROMETERS.map((name): [string, string] => [name, "mm/s"]),
]);

export const STATION_WATCHES = {
  flow: { type: "change", channel: "flow" },
  overpressure: { type: "limit", channel: "pressure", above: 4.5, severity: "critical" },
  turbidity: { type: "change", cheap: "turbidity_probe", expensive: "turbidity_lab", budget: 0.1 },
  frame: { type: "array", channels: ACCELEROMETERS },
  // A limit brings a trend watch with it, which says when the limit will be reached.
  clogged: { type: "limit", channel: "filter_drop", above: 40 },
  sump: { type: "count", channel: "sump_pulses" },
  power: { type: "relation", channel: "power", against: ["speed", "supply"] },
  dosing: { type: "distribution", channel: "dosing" },
  supply: { type: "spike", channel: "supply" },
};

const rounded = (value: number): number => Math.round(value * 1000) / 1000;

export class Station implements Source {
  ticks = 0;
  readonly #host: SourceHost;
  readonly #random: Random;
  readonly #auxiliary: Random;
  #swell = 0;
  #speed = 0;

  constructor(host: SourceHost, seed: number) {
    this.#host = host;
    this.#random = new Random(seed);
    this.#auxiliary = new Random(seed + 1);
  }

  start(): void {}

  async stop(): Promise<void> {}

  /** One simulated second. Returns what befell the station in it, if anything did. */
  step(): string | undefined {
    this.ticks += 1;
    this.#swell = 0.6 * this.#swell + this.#noise(0.2);
    const rattle = this.#has("bearing") ? this.#noise(0.12) : 0;
    this.#report("pipe", {
      pressure: rounded((this.#has("valve") ? 4.7 : 4.1) + this.#noise(0.03)),
      flow: rounded((this.#has("valve") ? 30.2 : 32) + this.#swell),
    });
    const slime = this.#has("slime") ? 2 : 0;
    this.#report("intake", { turbidity_probe: rounded(this.#turbidity() + slime + this.#noise(0.5)) });
    const felt = ACCELEROMETERS.map((name, index) => [name, rounded(2 + COUPLING[index] * rattle + this.#noise(0.1))]);
    this.#report("frame", Object.fromEntries(felt));
    this.#reportAuxiliaries();
    const fault = Object.values(FAULTS).find(({ from, to }) => this.#phase === from || this.#phase === to);
    return fault && (this.#phase === fault.from ? fault.begins : fault.ends);
  }

  /** The analyser uses up reagent, so it runs only when asked. */
  request(field: string): void {
    if (field === "turbidity_lab") this.#report("intake", { [field]: rounded(this.#turbidity() + this.#noise(0.08)) });
  }

  /** Each machine is a device of its own, so that the faults of two machines are two incidents. */
  #report(device: string, fields: Record<string, Value>): void {
    this.#host.reading(new Map(Object.entries(fields)), UNITS, { device });
  }

  #reportAuxiliaries(): void {
    const random = this.#auxiliary;
    this.#speed = 0.9 * this.#speed + 20 * random.normal();
    const clog = this.#has("filter") ? (this.#phase - FAULTS.filter.from) / 150 : 0;
    const pulses = [0, 0, 0, 0].filter(() => random.uniform() < (this.#has("leak") ? 0.5 : 0.1)).length;
    this.#report("filter", { filter_drop: rounded(20 + clog + 0.3 * random.normal()) });
    this.#report("sump", { sump_pulses: pulses });
    const power = rounded(7.5 + this.#speed / 100 + (this.#has("sensor") ? 0.2 : 0) + 0.05 * random.normal());
    this.#report("dosing", { dosing: random.uniform() < (this.#has("hunting") ? 0.85 : 0.15) ? "dosing" : "idle" });
    const supply = rounded(230 + (this.#has("surge") ? 25 : 0) + random.normal());
    this.#report("motor", { speed: Math.round(1450 + this.#speed), power, supply });
  }

  get #phase(): number {
    return (this.ticks - CALM_TICKS) % ROUND_TICKS;
  }

  #has(fault: keyof typeof FAULTS): boolean {
    return this.#phase >= FAULTS[fault].from && this.#phase < FAULTS[fault].to;
  }

  #turbidity(): number {
    return this.#has("silt") ? 4.2 : 3;
  }

  #noise(deviation: number): number {
    return deviation * this.#random.normal();
  }
}
