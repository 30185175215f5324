/**
 * What a report keeps of a replay, in flat memory: an outline of each channel, and events with the readings around them.
 * Incidents that paged have room of their own, so that nothing else can crowd them out.
 */
import { channelsOf, periodAround } from "../display/event-detail.js";
import type { Event } from "../model/event.js";
import type { Omission } from "../model/omission.js";
import type { Period } from "../model/period.js";
import type { Picture } from "../model/picture.js";
import type { Channel } from "../model/reading.js";
import type { Trace } from "../model/trace.js";
import { CloseUps } from "./close-ups.js";
import { Omissions } from "./omissions.js";
import { Spread } from "./spread.js";
import { Track } from "./track.js";

const OUTLINE_POINTS = 2000;
/** With many channels, their outlines share this many points. */
const ALL_OUTLINE_POINTS = 40_000;
const LEAST_OUTLINE_POINTS = 60;
/** How many of each are listed, and how many readings their plots share. */
export const ROOM = {
  incidents: { listed: 2000, readings: 100_000 },
  others: { listed: 2000, readings: 50_000 },
} as const;
const MOST_PICTURES = 100;

interface Entry {
  event: Event;
  around: Period;
  picture?: Picture;
}

/** Events that are listed or left out together: one with its explanation and, for an incident, its resolution. */
interface Story {
  time: number;
  entries: Entry[];
  budget: CloseUps;
  /** Each gives up one of its close-ups. */
  releases: (() => void)[];
}

interface Shelf {
  stories: Spread<Story>;
  budget: CloseUps;
}

export interface Recorded {
  /** Oldest first. */
  events: Entry[];
  leftOut: Omission[];
  traces: Trace[];
  /** The most readings in the plot of an incident, and in that of another event. Infinite if none was thinned. */
  shares: Record<keyof typeof ROOM, number>;
  picturesLeftOut: number;
}

const shelfOf = ({ listed, readings }: { listed: number; readings: number }): Shelf => ({
  stories: new Spread(listed),
  budget: new CloseUps(readings),
});

export class Recorder {
  eventCount = 0;
  alertCount = 0;
  readonly #tracks = new Map<string, Track>();
  readonly #expensive: string[] = [];
  readonly #incidents = shelfOf(ROOM.incidents);
  readonly #others = shelfOf(ROOM.others);
  /** Every listed event by its id, oldest first. */
  readonly #listed = new Map<string, { entry: Entry; story: Story }>();
  /** The incidents that have paged and are not resolved, with the id of their first page. */
  readonly #open = new Map<string, string>();
  readonly #omissions = new Omissions();
  /** By the `seq` of their event, which they come just before. A better one may follow with the explanation. */
  readonly #pictures = new Map<number, Picture>();
  readonly #pictured = new Spread<{ time: number; seq: number }>(MOST_PICTURES);
  readonly #hadPicture = new WeakSet<Entry>();
  #lastSeq = 0;

  picture(seq: number, { layout, before, after }: Picture): void {
    if (seq <= this.#lastSeq && !this.#pictures.has(seq)) return;
    const short = (pixels: number[]): number[] => pixels.map((pixel) => Number(pixel.toPrecision(5)));
    this.#pictures.set(seq, { layout, before: short(before), after: short(after) });
  }

  sample({ name, onDemand }: Channel, time: number, value: number | string): void {
    let track = this.#tracks.get(name);
    if (!track) {
      track = new Track(this.#outlinePoints());
      this.#tracks.set(name, track);
      if (onDemand) this.#expensive.push(name);
    }
    track.add(time, value);
  }

  event(event: Event): void {
    const { id, incident, page, resolved, about, watch, type } = event;
    this.eventCount += 1;
    if (page) this.alertCount += 1;
    this.#lastSeq = event.seq;
    const opens = page === true && !this.#open.has(incident);
    if (opens) this.#open.set(incident, id);
    const leader = about ?? (resolved ? this.#open.get(incident) : undefined);
    if (resolved) this.#open.delete(incident);
    if (leader !== undefined) {
      const story = [leader, ...(event.alsoAbout ?? [])].map((one) => this.#listed.get(one)).find(Boolean)?.story;
      if (story) this.#list(event, story);
      else this.#leaveOut(event);
      return;
    }
    const { stories, budget } = opens ? this.#incidents : this.#others;
    const story: Story = { time: Date.parse(event.detectedAt), entries: [], budget, releases: [] };
    this.#list(event, story);
    const dropped = stories.add(`${page ? "page" : type} ${watch}`, story);
    for (const release of dropped?.releases ?? []) release();
    for (const entry of dropped?.entries ?? []) this.#leaveOut(entry.event);
  }

  finish(channels: readonly Channel[]): Recorded {
    for (const track of this.#tracks.values()) track.end();
    const entries = [...this.#listed.values()].map(({ entry }) => entry);
    return {
      events: entries.map((entry) => ({ ...entry, picture: this.#pictures.get(entry.event.seq) })),
      leftOut: this.#omissions.all(),
      traces: channels.map(({ name, unit, onDemand }) => ({
        ...{ channel: name, unit, expensive: onDemand || undefined },
        ...(this.#tracks.get(name)?.trace(this.#outlinePoints()) ?? { stepMs: 1, points: [] }),
      })),
      shares: { incidents: this.#incidents.budget.share, others: this.#others.budget.share },
      picturesLeftOut: entries.filter((one) => this.#hadPicture.has(one) && !this.#pictures.has(one.event.seq)).length,
    };
  }

  #list(event: Event, story: Story): void {
    const names = channelsOf(event);
    const paceMs = Math.min(...names.map((name) => this.#tracks.get(name)?.paceMs() ?? Infinity));
    const entry = { event, around: periodAround(event, paceMs < Infinity ? paceMs : undefined) };
    story.entries.push(entry);
    this.#listed.set(event.id, { entry, story });
    for (const name of event.type === "explanation" ? [] : new Set([...names, ...this.#expensive])) {
      const track = this.#tracks.get(name);
      if (track) story.releases.push(track.closeUp(entry.around, story.budget));
    }
    if (!this.#pictures.has(event.seq)) return;
    this.#hadPicture.add(entry);
    const dropped = this.#pictured.add(event.page ? "page" : "other", { time: story.time, seq: event.seq });
    if (dropped) this.#pictures.delete(dropped.seq);
  }

  #leaveOut(event: Event): void {
    this.#listed.delete(event.id);
    this.#pictures.delete(event.seq);
    this.#omissions.add(event);
  }

  #outlinePoints(): number {
    const share = Math.floor(ALL_OUTLINE_POINTS / (this.#tracks.size || 1));
    return Math.max(LEAST_OUTLINE_POINTS, Math.min(OUTLINE_POINTS, share));
  }
}
