import type { Config } from "../config/schema.js";
import { FlatValues } from "./flat.js";
import { Panel } from "./panel.js";
import type { Surroundings } from "./surroundings.js";

/** All that publishes current values. The agent loads it only if the configuration asks for them. */
export class ControlRoom {
  readonly panel: Panel;
  readonly #around: Surroundings;
  #flat: FlatValues | undefined;
  #linked = "";

  constructor(around: Surroundings) {
    this.#around = around;
    this.panel = new Panel(around.clock, around.pipeline());
  }

  /** The panel outlasts a change of the settings. */
  async configure({ gateway, mqtt }: Config): Promise<void> {
    if (JSON.stringify(mqtt) === this.#linked) return;
    this.#linked = JSON.stringify(mqtt);
    this.#flat = mqtt?.values && new FlatValues(this.#around, gateway, mqtt.values);
  }

  tick(): void {
    const gauges = this.panel.read(this.#around.pipeline());
    this.#flat?.tick(gauges);
  }
}
