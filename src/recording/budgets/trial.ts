/** One replay of one pair. */
import type { PipelineSettings } from "../../config/pipeline-schema.js";
import { type ChangeOptions, change } from "../../detect/change/index.js";
import { DAY } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import type { Event } from "../../model/event.js";
import type { ReplayResult, ReplaySink } from "../replay.js";
import { Correlation } from "./correlation.js";

/** Replays the same recording at each call. */
export type Play = (settings: PipelineSettings, sink: ReplaySink) => Promise<ReplayResult>;

export interface Trial {
  ticks: number;
  tickMs: number;
  reads: number;
  wattHoursPerDay?: number;
  /** The events of type `change` on the pair's channels, whichever watch raised them. */
  events: Event[];
  /** Of each expensive channel that gave a value, with the cheap one. */
  correlations: Map<string, Correlation>;
}

/** The pair with only the watches that look at its cheap channel for it, so that no other's events count as its own. */
function alone(settings: PipelineSettings, name: string, pair: ChangeOptions): PipelineSettings {
  const companions = Object.entries(settings.watches ?? {}).filter(
    ([, watch]) =>
      (watch.type === "unusual" || watch.type === "trend" || watch.type === "limit") && watch.channel === pair.cheap,
  );
  return { ...settings, defaults: false, watches: { [name]: pair, ...Object.fromEntries(companions) } };
}

export async function runTrial(
  play: Play,
  settings: PipelineSettings,
  name: string,
  pair: ChangeOptions,
): Promise<Trial> {
  const channels = change.channels(pair);
  const events: Event[] = [];
  const correlations = new Map<string, Correlation>();
  let cheap = Number.NaN;
  const { watches, from, to } = await play(alone(settings, name, pair), {
    event(event): void {
      if (event.type === "change" && event.channels.some((channel) => channels.includes(channel))) events.push(event);
    },
    sample(channel, _, value): void {
      if (typeof value !== "number") return;
      if (channel.name === pair.cheap) cheap = value;
      if (!channel.onDemand) return;
      const correlation = correlations.get(channel.name) ?? new Correlation();
      correlations.set(channel.name, correlation);
      correlation.add(cheap, value);
    },
  });
  const { spending, energy } = watches.find((watch) => watch.name === name) ?? {};
  if (!spending?.ticks) throw new InputError(`--budgets: the recording has no number for "${pair.cheap}"`);
  const { ticks, reads } = spending;
  const wattHoursPerDay = energy && to > from ? (energy.usedWh * DAY) / (to - from) : undefined;
  return { ticks, tickMs: (to - from) / ticks, reads, wattHoursPerDay, events, correlations };
}
