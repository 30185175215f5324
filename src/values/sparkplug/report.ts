import type { ValuesOptions } from "../../config/values-schema.js";
import type { OpenIncident } from "../../model/status.js";
import type { Gauge, Shown } from "../gauge.js";
import { channelMetric, descriptionOf, incidentMetrics, incidentName, nameOf, typeOf } from "./metrics.js";
import type { Metric } from "./payload.js";

/** How things stand at one moment. */
export interface Present {
  gauges: readonly Gauge[];
  /** From `Report.incidentsOf`. */
  incidents: readonly Metric[];
  monotonic: number;
}

const shapeOf = (gauge: Gauge): string => `${typeOf(gauge)}\0${gauge.channel.unit}\0${gauge.channel.options.label}`;
const gistOf = ({ value, properties }: Metric): string => JSON.stringify([value, properties]);

/** What a host has been told since the last birth, and so what it must be told next. */
export class Report {
  readonly #options: ValuesOptions;
  #channels = new Map<string, { shape: string; value: Shown }>();
  #incidents = new Map<string, string>();
  /** A name stays once it has had an alarm, so that the next one needs no birth. */
  readonly #alarmed = new Set<string>();
  #toldAt = Number.NEGATIVE_INFINITY;
  #toldAllAt = 0;

  constructor(options: ValuesOptions) {
    this.#options = options;
  }

  /** Each of the `watches` has a metric before its first alarm. */
  incidentsOf(open: readonly OpenIncident[], watches: readonly string[], time: number): Metric[] {
    const metrics = incidentMetrics(open, [...watches.map(incidentName), ...this.#alarmed], time);
    for (const { name, type, value } of metrics) if (type === "String" && value !== "") this.#alarmed.add(name);
    return metrics;
  }

  /** Every metric. */
  birth({ gauges, incidents, monotonic }: Present): Metric[] {
    this.#channels = new Map(gauges.map((gauge) => [nameOf(gauge), { shape: shapeOf(gauge), value: gauge.value }]));
    this.#incidents = new Map(incidents.map((metric) => [metric.name, gistOf(metric)]));
    this.#toldAllAt = monotonic;
    return [...gauges.map((gauge) => channelMetric(gauge, false, descriptionOf(gauge))), ...incidents];
  }

  /** Whether a metric has come, gone or changed its type, which only a birth can say. */
  isOutgrown({ gauges, incidents }: Present): boolean {
    return (
      gauges.length !== this.#channels.size ||
      gauges.some((gauge) => this.#channels.get(nameOf(gauge))?.shape !== shapeOf(gauge)) ||
      incidents.length !== this.#incidents.size ||
      incidents.some(({ name }) => !this.#incidents.has(name))
    );
  }

  /** The metrics of the last birth that have changed. An incident does not wait for the interval. */
  news(present: Present): Metric[] {
    const incidents = present.incidents.filter((one) => this.#incidents.get(one.name) !== gistOf(one));
    for (const metric of incidents) this.#incidents.set(metric.name, gistOf(metric));
    return [...this.#moves(present), ...incidents];
  }

  #moves({ gauges, monotonic }: Present): Metric[] {
    if (monotonic - this.#toldAt < this.#options.interval) return [];
    const isHeartbeat = monotonic - this.#toldAllAt >= this.#options.heartbeat;
    if (isHeartbeat) this.#toldAllAt = monotonic;
    const metrics: Metric[] = [];
    for (const gauge of gauges) {
      const told = this.#channels.get(nameOf(gauge));
      if (!told || !(isHeartbeat ? gauge.value !== told.value : gauge.hasMovedFrom(told.value))) continue;
      metrics.push(channelMetric(gauge, told.value === null));
      told.value = gauge.value;
      this.#toldAt = monotonic;
    }
    return metrics;
  }
}
