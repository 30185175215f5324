import { setTimeout as sleep } from "node:timers/promises";

export interface Powered {
  power?: string | number;
  powerActive: "high" | "low";
  warmup: number;
}

/** Decides which power pins are on: a polled field's always, an expensive one's only while it is read. */
export class PowerPins {
  readonly #fields: ReadonlyMap<string, Powered>;
  readonly #write: (pin: string | number, level: 0 | 1) => void;
  readonly #acquired = new Set<string>();
  /** When each pin was switched on; Infinity while it is off. */
  readonly #onSince = new Map<string | number, number>();
  #onDemand: ReadonlySet<string> = new Set();
  #running = false;

  constructor(fields: ReadonlyMap<string, Powered>, write: (pin: string | number, level: 0 | 1) => void) {
    this.#fields = fields;
    this.#write = write;
  }

  /** Writes every pin. Call it again when the device has forgotten them. */
  start(): void {
    this.#running = true;
    this.#onSince.clear();
    this.#apply();
  }

  stop(): void {
    if (this.#running) this.#apply(() => false);
    this.#running = false;
  }

  setOnDemand(fields: ReadonlySet<string>): void {
    this.#onDemand = fields;
    this.#apply();
  }

  /** Resolves when the field has warmed up. */
  async acquire(field: string): Promise<void> {
    this.#acquired.add(field);
    this.#apply();
    const wait = this.#coldFor(field);
    if (wait > 0 && wait < Infinity) await sleep(wait + 2, undefined, { ref: false });
  }

  release(field: string): void {
    this.#acquired.delete(field);
    this.#apply();
  }

  isWarm(field: string): boolean {
    return this.#coldFor(field) <= 0;
  }

  #coldFor(field: string): number {
    const { power, warmup = 0 } = this.#fields.get(field) ?? {};
    return power === undefined ? 0 : (this.#onSince.get(power) ?? Infinity) + warmup - performance.now();
  }

  #apply(needs = (name: string): boolean => !this.#onDemand.has(name) || this.#acquired.has(name)): void {
    if (!this.#running) return;
    for (const { power, powerActive } of this.#fields.values()) {
      if (power === undefined) continue;
      const on = [...this.#fields].some(([name, field]) => field.power === power && needs(name));
      const since = this.#onSince.get(power);
      if (since !== undefined && on === since < Infinity) continue;
      this.#onSince.set(power, on ? performance.now() : Infinity);
      this.#write(power, on === (powerActive === "high") ? 1 : 0);
    }
  }
}
