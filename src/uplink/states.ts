import type { OpenIncident, WatchReport } from "../model/status.js";
import type { HomeAssistant } from "./home-assistant.js";
import type { Session } from "./session.js";
import type { UplinkSetup } from "./setup.js";
import { stateTopic } from "./topics.js";

/** The store's note of the watches whose state the broker retains. */
const STATES_NOTE = "states";

function stateOf({ name, type, channels, phase, level, unit, active }: WatchReport, incident?: string): string {
  const rounded = level === undefined || !Number.isFinite(level) ? undefined : Number(level.toPrecision(12));
  return JSON.stringify({ v: 1, watch: name, type, channels, phase, level: rounded, unit, active, incident });
}

/** The open incident in which a watch has an alarm. One about a channel's health may bear the name of its watch. */
const incidentOf = ({ name, active }: WatchReport, open: readonly OpenIncident[]): string | undefined =>
  active ? open.find(({ alarms }) => alarms.some(({ watch }) => watch === name))?.id : undefined;

/** Keeps each watch's retained state up to date, and clears those of watches that are gone. */
export class States {
  readonly #setup: UplinkSetup;
  readonly #discovery: HomeAssistant | undefined;
  /** The phase and alarm last published for each watch. An empty one is due again. */
  readonly #gists = new Map<string, string>();
  #hasTold = false;

  constructor(setup: UplinkSetup, discovery: HomeAssistant | undefined) {
    this.#setup = setup;
    this.#discovery = discovery;
  }

  markStale(watch: string): void {
    if (this.#gists.has(watch)) this.#gists.set(watch, "");
  }

  markAllStale(): void {
    this.#gists.clear();
    this.#hasTold = false;
  }

  /** On a metered link there are none, unless Home Assistant needs them. */
  publish(session: Session, all: readonly WatchReport[], open: readonly OpenIncident[]): void {
    const { gateway, store, broker } = this.#setup;
    const watches = broker.metered && !this.#discovery ? [] : all;
    const send = (watch: string, state: string): void => session.publishState(stateTopic(gateway, watch), state);
    const gistOf = (watch: WatchReport): string => `${watch.phase} ${watch.active} ${incidentOf(watch, open)}`;
    const changed = watches.filter((watch) => this.#gists.get(watch.name) !== gistOf(watch));
    if (changed.length === 0 && watches.length === this.#gists.size && this.#hasTold) return;
    this.#hasTold = true;
    this.#discovery?.announce(watches);
    for (const watch of changed) send(watch.name, stateOf(watch, incidentOf(watch, open)));
    this.#gists.clear();
    for (const watch of watches) this.#gists.set(watch.name, gistOf(watch));
    const published = store.recall<string[]>(STATES_NOTE) ?? [];
    const gone = published.filter((name) => !this.#gists.has(name));
    for (const name of gone) send(name, "");
    if (gone.length > 0 || published.length !== watches.length) store.note(STATES_NOTE, [...this.#gists.keys()]);
  }
}
