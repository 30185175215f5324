import type { WatchReport } from "../model/status.js";
import type { HomeAssistant } from "./home-assistant.js";
import type { Session } from "./session.js";
import type { UplinkSetup } from "./setup.js";
import { stateTopic } from "./topics.js";

/** The store's note of the watches whose state the broker retains. */
const STATES_NOTE = "states";

function stateOf({ name, type, channels, phase, level, unit, active }: WatchReport): string {
  const rounded = level === undefined || !Number.isFinite(level) ? undefined : Number(level.toPrecision(12));
  return JSON.stringify({ v: 1, watch: name, type, channels, phase, level: rounded, unit, active });
}

/** Keeps each watch's retained state up to date, and clears those of watches that are gone. */
export class States {
  readonly #setup: UplinkSetup;
  readonly #discovery: HomeAssistant | undefined;
  /** The phase last published for each watch. An empty one is due again. */
  readonly #phases = new Map<string, string>();
  #hasTold = false;

  constructor(setup: UplinkSetup, discovery: HomeAssistant | undefined) {
    this.#setup = setup;
    this.#discovery = discovery;
  }

  markStale(watch: string): void {
    if (this.#phases.has(watch)) this.#phases.set(watch, "");
  }

  markAllStale(): void {
    this.#phases.clear();
    this.#hasTold = false;
  }

  /** On a metered link there are none, unless Home Assistant needs them. */
  publish(session: Session, all: readonly WatchReport[]): void {
    const { gateway, store, broker } = this.#setup;
    const watches = broker.metered && !this.#discovery ? [] : all;
    const send = (watch: string, state: string): void => session.publishState(stateTopic(gateway, watch), state);
    const changed = watches.filter(({ name, phase }) => this.#phases.get(name) !== phase);
    if (changed.length === 0 && watches.length === this.#phases.size && this.#hasTold) return;
    this.#hasTold = true;
    this.#discovery?.announce(watches);
    for (const watch of changed) send(watch.name, stateOf(watch));
    this.#phases.clear();
    for (const { name, phase } of watches) this.#phases.set(name, phase);
    const published = store.recall<string[]>(STATES_NOTE) ?? [];
    const gone = published.filter((name) => !this.#phases.has(name));
    for (const name of gone) send(name, "");
    if (gone.length > 0 || published.length !== watches.length) store.note(STATES_NOTE, [...this.#phases.keys()]);
  }
}
