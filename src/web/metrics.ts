/** The agent's figures in Prometheus's text format. */
import { EVENT_TYPES, type Event, SEVERITIES } from "../model/event.js";
import type { Snapshot } from "../model/snapshot.js";

type Sample = [value: number | boolean | undefined, labels?: Record<string, string>];

const escaped = (text: string): string => text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");

/** A name that ends in `_total` is a counter. */
function family(name: string, help: string, samples: Sample[]): string {
  const lines = samples
    .filter(([value]) => typeof value === "boolean" || Number.isFinite(value))
    .map(([value, labels = {}]) => {
      const pairs = Object.entries(labels).map(([key, text]) => `${key}="${escaped(text)}"`);
      return `${name}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${Number(value)}\n`;
    });
  const type = name.endsWith("_total") ? "counter" : "gauge";
  return lines.length > 0 ? `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}` : "";
}

export class Metrics {
  readonly #events = new Map<string, number>();

  count({ type, severity }: Event): void {
    this.#events.set(`${type} ${severity}`, (this.#events.get(`${type} ${severity}`) ?? 0) + 1);
  }

  text(snapshot: Snapshot, databaseBytes: number | undefined): string {
    const { gateway, version, sources, watches, uplink } = snapshot;
    const byWatch = (pick: (watch: Snapshot["watches"][number]) => Sample[0]): Sample[] =>
      watches.map((watch) => [pick(watch), { watch: watch.name }]);
    const events = EVENT_TYPES.flatMap((type) =>
      SEVERITIES.map((severity): Sample => [this.#events.get(`${type} ${severity}`) ?? 0, { type, severity }]),
    );
    const skipped = sources.flatMap(({ name, skipped }) =>
      Object.entries(skipped).map(([reason, count]): Sample => [count, { source: name, reason }]),
    );
    const { user, system } = process.cpuUsage();
    const families: [string, string, Sample[]][] = [
      ["info", "The gateway's name and the agent's version.", [[1, { gateway, version }]]],
      ["start_time_seconds", "When the agent started.", [[snapshot.startedAt / 1000]]],
      ["config_version", "The remote update in force, or 0.", [[snapshot.configVersion]]],
      ["readings_total", "Values received.", sources.map(({ name, readings }) => [readings, { source: name }])],
      ["skipped_total", "Input that was dropped.", skipped],
      [
        "last_reading_timestamp_seconds",
        "When a source last gave a reading.",
        sources.map(({ name, lastReadingAt }) => [lastReadingAt && lastReadingAt / 1000, { source: name }]),
      ],
      ["events_total", "Events raised.", events],
      ["watch_learning", "1 while a watch is learning.", byWatch(({ phase }) => phase === "learning")],
      ["watch_level", "A watch's current level, in the unit of its channel.", byWatch(({ level }) => level)],
      [
        "watch_active",
        "1 while a watch is in alarm, or a trend is under way.",
        byWatch(({ active }) => active === true),
      ],
      ["expensive_reads_total", "Expensive reads asked for.", byWatch(({ spending }) => spending?.reads)],
      ["troubles", "Health problems that have not recovered.", [[snapshot.troubles.length]]],
      ["outbox_events", "Events that wait for the broker.", [[snapshot.backlog]]],
      ["refused_events", "Events that the broker has refused.", [[snapshot.refused]]],
      ["mqtt_connected", "1 while connected to the broker.", [[uplink?.connected]]],
      ["mqtt_sent_bytes_total", "MQTT bytes sent.", [[uplink?.bytesSent]]],
      ["database_bytes", "The size of the database.", [[databaseBytes]]],
    ];
    return [
      ...families.map(([name, help, samples]) => family(`sentinode_${name}`, help, samples)),
      family("process_resident_memory_bytes", "Resident memory.", [[process.memoryUsage.rss()]]),
      family("process_cpu_seconds_total", "User and system CPU time.", [[(user + system) / 1e6]]),
    ].join("");
  }
}
