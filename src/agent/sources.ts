import { SECOND } from "../model/duration.js";
import { messageOf } from "../model/errors.js";
import type { Reading } from "../model/reading.js";
import type { SourceReport } from "../model/snapshot.js";
import type { Demand } from "../pipeline/feeder.js";
import { type SourceOptions, typeOfSource } from "../sources/index.js";
import type { Source, SourceHost } from "../sources/source.js";
import type { Log } from "../system/log.js";
import { within } from "../system/wait.js";

const STOP_TIMEOUT_MS = 2.2 * SECOND;
const MOST_SKIP_REASONS = 32;

export type SourceFactory = (host: SourceHost) => Source | Promise<Source>;

/** Where the sources' news goes. */
export interface SourceListener {
  now(): number;
  reading(reading: Reading): void;
  fault(source: string, kind: string, message: string, part?: string): void;
  started(source: string): void;
  recovered(source: string, part?: string): void;
  notice(source: string, kind: string, message: string): void;
  lastTexts(source: string): [field: string, text: string][];
}

interface Hosted {
  /** Its options as text: a source is restarted only when they change. */
  signature: string;
  report: SourceReport;
  source?: Source;
  live: boolean;
}

/** The running sources, kept in step with the configuration. */
export class SourceSet {
  /** Values received since the agent started. */
  readings = 0;
  readonly #hosted = new Map<string, Hosted>();
  readonly #listener: SourceListener;
  readonly #supplied: Readonly<Record<string, SourceFactory>>;
  readonly #log: Log;

  constructor(listener: SourceListener, supplied: Readonly<Record<string, SourceFactory>>, log: Log) {
    this.#listener = listener;
    this.#supplied = supplied;
    this.#log = log;
  }

  namesFor(configured: Record<string, SourceOptions>): string[] {
    return Object.keys({ ...configured, ...this.#supplied });
  }

  /** Returns why any source could not be made. The others run all the same. */
  async sync(configured: Record<string, SourceOptions>, demands: readonly Demand[]): Promise<Map<string, string>> {
    const wanted = new Map(this.namesFor(configured).map((name) => [name, JSON.stringify(configured[name] ?? "")]));
    await this.#stop([...this.#hosted].filter(([name, { signature }]) => wanted.get(name) !== signature));
    const failures = new Map<string, string>();
    for (const [name, signature] of wanted) {
      const fields = new Set(demands.filter(({ source = name }) => source === name).map(({ field }) => field));
      const running = this.#hosted.get(name);
      running?.source?.setOnDemand?.(fields);
      if (running) continue;
      const options: SourceOptions | undefined = configured[name];
      const report = { name, type: options?.type ?? "supplied", readings: 0, skipped: {} };
      const hosted: Hosted = { signature, report, live: true };
      this.#hosted.set(name, hosted);
      try {
        const host = this.#hostFor(hosted);
        const supplied = Object.hasOwn(this.#supplied, name);
        hosted.source = await (supplied ? this.#supplied[name](host) : typeOfSource(options).create(options, host));
        if (!hosted.live) break;
        hosted.source.setOnDemand?.(fields);
        this.#listener.started(name);
        hosted.source.start();
      } catch (error) {
        hosted.signature = "failed";
        failures.set(name, `cannot be started: ${messageOf(error)}`);
      }
    }
    return failures;
  }

  /** The source is asked once the pipeline has finished its reading, since it may answer at once. */
  request({ source, field }: Demand): void {
    queueMicrotask(() => {
      for (const [name, hosted] of this.#hosted) {
        if (hosted.live && (source ?? name) === name) hosted.source?.request?.(field);
      }
    });
  }

  reports(): SourceReport[] {
    return [...this.#hosted.values()].map(({ report }) => ({ ...report, skipped: { ...report.skipped } }));
  }

  /** The reports stay, for the last snapshot. */
  async stop(): Promise<void> {
    await Promise.all([...this.#hosted.values()].map((hosted) => this.#release(hosted)));
  }

  async #stop(leaving: [string, Hosted][]): Promise<void> {
    for (const [name] of leaving) this.#hosted.delete(name);
    await Promise.all(leaving.map(([, hosted]) => this.#release(hosted)));
  }

  async #release(hosted: Hosted): Promise<void> {
    if (!hosted.live) return;
    hosted.live = false;
    try {
      if (hosted.source) await within(STOP_TIMEOUT_MS, hosted.source.stop());
    } catch (error) {
      this.#log.warn(`${hosted.report.name} did not stop cleanly: ${messageOf(error)}`);
    }
  }

  #hostFor(hosted: Hosted): SourceHost {
    const { report } = hosted;
    const { name } = report;
    const listener = this.#listener;
    // A fault may still be open from before a restart, so the first recovery of each part is always passed on.
    const well = new Set<string | undefined>();
    return {
      lastTexts: () => listener.lastTexts(name),
      reading: (fields, units, origin): void => {
        if (!hosted.live) return;
        report.readings += fields.size;
        this.readings += fields.size;
        report.lastReadingAt = listener.now();
        const { device, prefix, speaker, measuredAt } = origin ?? {};
        listener.reading({
          source: name,
          time: report.lastReadingAt,
          fields,
          units,
          device,
          prefix,
          speaker,
          measuredAt,
        });
      },
      fault: (kind, message, part): void => {
        well.delete(part);
        if (hosted.live) listener.fault(name, kind, message, part);
      },
      recovered: (part): void => {
        if (!hosted.live || well.has(part)) return;
        well.add(part);
        listener.recovered(name, part);
      },
      notice: (kind, message): void => {
        if (hosted.live) listener.notice(name, kind, message);
      },
      unread: (explanation): void => {
        report.unread = explanation;
      },
      skipped: (reason, count = 1): void => {
        const known = Object.hasOwn(report.skipped, reason);
        const key = known || Object.keys(report.skipped).length < MOST_SKIP_REASONS ? reason : "other";
        if (!known) this.#log.debug(`${name} skipped input: ${reason}`);
        report.skipped[key] = (report.skipped[key] ?? 0) + count;
      },
    };
  }
}
