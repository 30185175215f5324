/** Home Assistant's MQTT discovery. Its entities read the agent's ordinary topics, so no event is sent twice. */
import { createHash } from "node:crypto";
import { MINUTE } from "../model/duration.js";
import { EVENT_TYPES } from "../model/event.js";
import type { WatchReport } from "../model/status.js";
import { Allowance } from "../system/allowance.js";
import { VERSION } from "../system/version.js";
import type { Session } from "./session.js";
import type { UplinkSetup } from "./setup.js";
import { DISCOVERY_NOTE, eventTopic, ROOT, stateTopic, topicOf } from "./topics.js";

/** An event entity wants the type under `event_type`, and takes the other keys as attributes. */
const AS_EVENT = "{{ dict(value_json, event_type=value_json.type) | to_json }}";
/** It passes over an empty object. */
const AS_PAGE = "{{ (dict(value_json, event_type=value_json.severity) if value_json.get('page') else {}) | to_json }}";
const AS_LEVEL = "{{ value_json.get('level') }}";
const AS_ALARM = "{{ 'ON' if value_json.get('active') else 'OFF' }}";
/** A trend is active while it is under way, and most trends are harmless. */
const AS_TREND_ALARM = "{{ 'ON' if value_json.get('incident') else 'OFF' }}";
/** The last will cannot know of incidents. A binary sensor passes over an empty result. */
const AS_PROBLEM = "{{ 'ON' if value_json.get('open') else '' if value_json.get('reason') == 'lost' else 'OFF' }}";
const AS_INCIDENTS = "{{ dict(open=value_json.get('open', 0), incidents=value_json.get('incidents', [])) | to_json }}";

/** Ids may hold only letters, digits, `_` and `-`. A digest keeps apart the names that differ in other characters. */
function idOf(name: string): string {
  if (/^[a-z\d-]+$/i.test(name)) return name;
  return `${name.replace(/[^\w-]+/g, "_").slice(0, 40)}_${createHash("sha256").update(name).digest("hex").slice(0, 8)}`;
}

type Entity = [component: string, id: string, settings: object];

function entitiesOf(gateway: string, { name, type, unit }: WatchReport, hasLevel: boolean): Entity[] {
  const [id, state_topic] = [idOf(name), stateTopic(gateway, name)];
  const events = {
    name,
    state_topic: eventTopic(gateway, "+", name),
    event_types: EVENT_TYPES,
    value_template: AS_EVENT,
  };
  const level = {
    name: `${name} level`,
    state_topic,
    value_template: AS_LEVEL,
    unit_of_measurement: unit,
    state_class: "measurement",
  };
  const value_template = type === "trend" ? AS_TREND_ALARM : AS_ALARM;
  const alarm = { name: `${name} alarm`, state_topic, value_template, device_class: "problem" };
  const entities: Entity[] = [["event", `${id}_event`, events]];
  if (hasLevel) entities.push(["sensor", `${id}_level`, level]);
  return [...entities, ["binary_sensor", `${id}_alarm`, alarm]];
}

export class HomeAssistant {
  readonly #setup: UplinkSetup;
  readonly #options: { prefix: string; intervalMs: number };
  /** What this session has been sent, by topic. */
  readonly #sent = new Map<string, string>();
  readonly #levels = new Map<string, number | undefined>();
  readonly #births = new Allowance(3, MINUTE);
  #session: Session | undefined;
  #sinceLevelsMs = 0;

  constructor(setup: UplinkSetup, { prefix, interval }: { prefix: string; interval: number }) {
    this.#setup = setup;
    this.#options = { prefix, intervalMs: interval };
  }

  attach(session: Session): void {
    this.#session = session;
    this.#sent.clear();
    session.subscribe([this.#birthTopic], (refusal) => this.#refused(this.#birthTopic, refusal));
  }

  /** Whether Home Assistant has just started. If it has, the next announcement tells it everything. */
  isBirth(topic: string, payload: Buffer, retained: boolean): boolean {
    if (topic !== this.#birthTopic || retained || payload.toString() !== "online") return false;
    if (!this.#births.take(this.#setup.clock.monotonic())) return false;
    this.#sent.clear();
    return true;
  }

  /** The watches whose state is worth sending again. A level wanders between events, and a dashboard should follow. */
  moved(elapsedMs: number, watches: readonly WatchReport[]): string[] {
    this.#sinceLevelsMs += elapsedMs;
    const isDue = this.#sinceLevelsMs >= this.#options.intervalMs;
    if (isDue) this.#sinceLevelsMs = 0;
    const moved = watches.filter(({ name, level }) => {
      const told = this.#levels.get(name);
      return Number.isFinite(level) && level !== told && (isDue || !Number.isFinite(told));
    });
    for (const { name, level } of moved) this.#levels.set(name, level);
    return moved.map(({ name }) => name);
  }

  /** Sends the entities that are new or changed, and removes those of watches that are gone. */
  announce(watches: readonly WatchReport[]): void {
    const { store } = this.#setup;
    const before = store.recall<string[]>(DISCOVERY_NOTE) ?? [];
    const configs = this.#configs(watches, new Set(before));
    const send = (topic: string, payload: string): void =>
      this.#session?.publishState(topic, payload, (refusal) => this.#refused(topic, refusal));
    const gone = before.filter((topic) => !configs.has(topic));
    for (const topic of gone) {
      send(topic, "");
      this.#sent.delete(topic);
    }
    for (const [topic, payload] of configs) {
      if (this.#sent.get(topic) !== payload) send(topic, payload);
      this.#sent.set(topic, payload);
    }
    if (gone.length > 0 || before.length !== configs.size) store.note(DISCOVERY_NOTE, [...configs.keys()]);
    for (const name of this.#levels.keys())
      if (!watches.some((watch) => watch.name === name)) this.#levels.delete(name);
  }

  get #birthTopic(): string {
    return `${this.#options.prefix}/status`;
  }

  /** A watch gets a level entity with its first level, and keeps it while it learns anew. */
  #configs(watches: readonly WatchReport[], announced: ReadonlySet<string>): Map<string, string> {
    const { gateway } = this.#setup;
    const node = `${ROOT}_${idOf(gateway)}`;
    const topicFor = (component: string, id: string): string =>
      `${this.#options.prefix}/${component}/${node}/${id}/config`;
    const shared = {
      availability: [{ topic: topicOf(gateway, "status"), value_template: "{{ value_json.status }}" }],
      device: { identifiers: [node], name: gateway, model: "Sentinode", sw_version: VERSION },
      origin: { name: "Sentinode", sw_version: VERSION },
      qos: 1,
    };
    const health = {
      name: "Health",
      state_topic: `${ROOT}/${gateway}/event/health/+`,
      event_types: ["health"],
      value_template: AS_EVENT,
    };
    const pages = {
      name: "Pages",
      state_topic: `${ROOT}/${gateway}/event/#`,
      event_types: ["warning", "critical"],
      value_template: AS_PAGE,
    };
    const problem = {
      name: "Problem",
      state_topic: topicOf(gateway, "status"),
      value_template: AS_PROBLEM,
      device_class: "problem",
      json_attributes_topic: topicOf(gateway, "status"),
      json_attributes_template: AS_INCIDENTS,
    };
    const entities: Entity[] = [
      ["event", "health", health],
      ["event", "pages", pages],
      ["binary_sensor", "problem", problem],
      ...watches.flatMap((watch) =>
        entitiesOf(
          gateway,
          watch,
          Number.isFinite(watch.level) || announced.has(topicFor("sensor", `${idOf(watch.name)}_level`)),
        ),
      ),
    ];
    return new Map(
      entities.map(([component, id, settings]) => [
        topicFor(component, id),
        JSON.stringify({ unique_id: `${node}_${id}`, ...settings, ...shared }),
      ]),
    );
  }

  #refused(topic: string, refusal: string | undefined): void {
    if (refusal)
      this.#setup.log.warn(`the broker refused ${topic}: ${refusal}; allow ${this.#options.prefix}/# in its ACL`);
  }
}
