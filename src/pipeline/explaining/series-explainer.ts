import type { ChannelLabel, Frame, Watch } from "../../detect/watch.js";
import type { Account } from "../../explain/account.js";
import { explainEpisode } from "../../explain/episode.js";
import type { EventBody } from "../../model/event.js";
import * as is from "../../model/state.js";
import { formatNumber, withUnit } from "../../model/text.js";
import {
  beginWait,
  type Cause,
  type Explainer,
  type Explanation,
  placeOf,
  savedCause,
  savedWait,
  type Wait,
} from "./explainer.js";
import { Trace } from "./trace.js";
import { type Clock, tell } from "./wording.js";

/** Readings kept at all times, and those before an onset that are used. */
const KEPT = 256;
const LEAD_IN = 150;
/** An episode is explained at the latest when it has this many readings, or changes. */
const MOST_READINGS = 800;
const MOST_CAUSES = 24;

/** The kinds of change that are explained, and what each is a change of. */
const SUBJECTS: Record<string, (name: string) => string> = {
  level: (name) => name,
  noise: (name) => `the scatter of ${name}`,
  rate: (name) => `the rate of ${name}`,
  relation: (name) => `the gap between ${name} and its estimate`,
};

/** Changes that follow closely on one another, and the readings around them. */
interface Episode {
  channel: number;
  times: number[];
  values: number[];
  causes: Cause[];
  wait: Wait;
}

/** Explains the changes of one series at a time: a channel of the watch, or the series that the watch derives. */
export class SeriesExplainer extends is.Stateful implements Explainer {
  static readonly state: is.State<SeriesExplainer> = {
    episode: is.optional(
      is.record<Episode>({
        channel: is.number,
        times: is.list(is.number),
        values: is.list(is.number),
        causes: is.list(savedCause),
        wait: savedWait,
      }),
    ),
    traces: is.parts,
    floor: is.number,
  };

  readonly traces: Trace[];
  /** The onset of the last change, before which readings are of another regime. */
  floor = Number.NEGATIVE_INFINITY;
  episode: Episode | undefined = undefined;
  readonly #derived: Float64Array | undefined;
  readonly #labels: readonly ChannelLabel[];
  readonly #iso: Clock;

  constructor({ derived }: Watch, labels: readonly ChannelLabel[], iso: Clock) {
    super();
    this.#derived = derived;
    this.#labels = labels;
    this.#iso = iso;
    this.traces = Array.from({ length: (derived ?? labels).length }, () => new Trace(KEPT, 1));
  }

  get waiting(): Wait | undefined {
    return this.episode?.wait;
  }

  observe(frame: Frame): void {
    const values = this.#derived ?? frame.values;
    for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) this.traces[i].add(frame, values, i);
    if (!this.episode || this.episode.wait.isFull) return;
    const { channel, times, wait } = this.episode;
    if (!Number.isNaN(values[0])) {
      wait.frames += 1;
      wait.lastFrame = frame.time;
    }
    if (Number.isNaN(values[channel])) return;
    times.push(frame.time);
    wait.isFull = this.episode.values.push(values[channel]) >= MOST_READINGS;
  }

  follow(cause: Cause): Explanation[] {
    if (!(cause.kind in SUBJECTS)) return [];
    const cut = this.episode?.wait.isFull ? this.conclude() : [];
    if (this.episode) {
      const { causes, wait } = this.episode;
      Object.assign(wait, { since: cause.detected, frames: 0, isFull: causes.push(cause) >= MOST_CAUSES });
    } else if (cause.event) {
      const named = this.#labels.findIndex(({ name }) => name === cause.event?.channels[0]);
      const channel = this.#derived ? 0 : Math.max(named, 0);
      const { times, columns } = this.traces[channel].since(Math.min(this.floor, cause.onset));
      const from = Math.max(placeOf(times, cause.onset) - LEAD_IN, 0);
      const wait = beginWait(cause.event.seq, cause.detected);
      this.episode = {
        channel,
        times: times.slice(from),
        values: [...columns[0].subarray(from)],
        causes: [cause],
        wait,
      };
    }
    this.floor = cause.onset;
    return cut;
  }

  conclude(): Explanation[] {
    if (!this.episode) return [];
    const { channel, times, values, causes } = this.episode;
    const { name, unit } = this.#labels[channel];
    this.episode = undefined;
    const marks = causes.map(({ onset, kind }) => ({ at: placeOf(times, onset), isNoise: kind === "noise" }));
    const parts = explainEpisode(Float64Array.from(values), marks, causes[0].kind !== "rate");
    return parts.flatMap(({ first, last, from, ofNoise, account }) => {
      const kind = this.#derived ? causes[first].kind : ofNoise ? "noise" : "level";
      const material = {
        causes: causes.slice(first, last + 1),
        account,
        times: times.slice(from),
        subject: SUBJECTS[kind](name),
      };
      if (account?.end !== undefined) this.floor = Math.max(this.floor, material.times[account.end]);
      if (kind !== "level" || !account) return tell(material, this.#iso);
      const amount = withUnit(formatNumber(Math.abs(account.height)), unit);
      const channels = [name];
      return tell({ ...material, amount, details: { kind, channels, ...levelsOf(account) } }, this.#iso);
    });
  }
}

function levelsOf({ verdict, before, after, height }: Account): Partial<EventBody> {
  const short = (value: number): number => Number(formatNumber(value, height / 10));
  const levels = { before: { mean: short(before) }, after: { mean: short(after) } };
  return verdict === "transient" ? { ...levels, value: short(before + height) } : levels;
}
