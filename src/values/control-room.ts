import type { Config } from "../config/schema.js";
import type { Event } from "../model/event.js";
import { FlatValues } from "./flat.js";
import { Panel } from "./panel.js";
import type { EdgeNode } from "./sparkplug/edge-node.js";
import type { Surroundings } from "./surroundings.js";

/** All that publishes current values. The agent loads it only if the configuration asks for them. */
export class ControlRoom {
  readonly panel: Panel;
  readonly #around: Surroundings;
  #flat: FlatValues | undefined;
  #edgeNode: EdgeNode | undefined;
  #watches: string[] = [];
  #linked = "";

  constructor(around: Surroundings) {
    this.#around = around;
    this.panel = new Panel(around.clock, around.pipeline());
  }

  /** The panel outlasts a change of the settings. */
  async configure({ gateway, mqtt, watches }: Config): Promise<void> {
    this.#watches = Object.keys(watches ?? {});
    if (JSON.stringify(mqtt) === this.#linked) return;
    this.#linked = JSON.stringify(mqtt);
    this.#flat = mqtt?.values && new FlatValues(this.#around, gateway, mqtt.values);
    await this.stop();
    if (!mqtt?.sparkplug) return;
    const { EdgeNode } = await import("./sparkplug/edge-node.js");
    this.#edgeNode = new EdgeNode(this.#around, gateway, mqtt, mqtt.sparkplug);
    this.#edgeNode.start();
  }

  async stop(): Promise<void> {
    await this.#edgeNode?.stop();
    this.#edgeNode = undefined;
  }

  committed(event: Event): void {
    if (event.page) this.#edgeNode?.paged(event);
  }

  tick(): void {
    const gauges = this.panel.read(this.#around.pipeline());
    this.#flat?.tick(gauges);
    this.#edgeNode?.tick(gauges, this.#watches);
  }
}
