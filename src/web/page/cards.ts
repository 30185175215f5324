/** One card for each set of channels that is watched, and one for each channel that is not. */

import { MOST_PLOTTED_CHANNELS } from "../../display/event-detail.js";
import { isInAlarm, levelOf, phaseOf, spendingOf } from "../../display/watch-state.js";
import type { Event } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import type { WatchReport } from "../../model/status.js";
import { listNames } from "../../model/text.js";
import { MOST_POINTS } from "../page-data.js";
import { Chart, type Scene } from "./chart.js";
import { element, fill } from "./dom.js";
import type { Feed, Overview } from "./feed.js";

/** So few are all drawn, on the screen or not, so that the page can be printed. */
const FEW_CARDS = 12;

interface Group {
  channels: string[];
  watches: WatchReport[];
}

function groupsOf({ watches, channels }: Overview): Map<string, Group> {
  const groups = new Map<string, Group>();
  const groupOf = (names: string[]): Group => {
    const key = JSON.stringify(names);
    if (!groups.has(key)) groups.set(key, { channels: names, watches: [] });
    return groups.get(key) as Group;
  };
  // A frame is plotted by its hottest pixel.
  const plotted = ({ type, channels: own }: WatchReport): string[] =>
    type === "grid" && own.length === 1 ? [`${own[0]}.max`] : own;
  for (const watch of watches) groupOf(plotted(watch)).watches.push(watch);
  const shown = new Set(watches.flatMap((watch) => plotted(watch).slice(0, MOST_PLOTTED_CHANNELS)));
  for (const name of channels) if (!shown.has(name)) groupOf([name]);
  return groups;
}

class Card {
  readonly element: HTMLElement;
  isVisible = false;
  readonly #header = element("header");
  readonly #caption = element("p", "soft");
  readonly #chart: Chart;
  readonly #feed: Feed;
  #group!: Group;
  #scene: Scene | undefined;
  #events: Event[] | undefined;

  constructor(feed: Feed, zoom: (period: Period) => void) {
    this.#feed = feed;
    this.#chart = new Chart(feed.times, zoom);
    this.element = element("article", "card panel", this.#header, this.#caption, this.#chart.element);
  }

  describe(group: Group): void {
    this.#group = group;
    const { channels, watches } = group;
    const title = channels.length > 1 ? listNames(watches.map(({ name }) => name)) : channels[0];
    const notable =
      watches.find(isInAlarm) ??
      watches.find(({ active }) => active) ??
      watches.find((watch, index) => index === 0 && watch.phase === "learning");
    const level = watches
      .filter(({ type }) => type !== "relation")
      .map(levelOf)
      .find(Boolean);
    fill(
      this.#header,
      element("h3", "", title),
      notable && element("span", `chip ${isInAlarm(notable) ? "critical" : "info"}`, phaseOf(notable)),
      level && element("span", "reading", level),
    );
    const kinds = watches.map(({ name, type }) =>
      name === title || name === `${title}-${type}` ? type : `${type} “${name}”`,
    );
    const hidden =
      channels.length > MOST_PLOTTED_CHANNELS && `the first ${MOST_PLOTTED_CHANNELS} of ${channels.length} channels`;
    fill(
      this.#caption,
      [
        kinds.length > 0 ? `${kinds.length > 1 ? "Watches" : "Watch"}: ${listNames(kinds)}` : "Not watched",
        hidden,
        ...watches.map(spendingOf),
      ]
        .filter(Boolean)
        .join(" · "),
    );
  }

  /** A period that has moved by less than a point or two is not asked for again. */
  async draw(period: Period, events: Event[], { usual }: Overview, isSmoothed: boolean): Promise<void> {
    const { channels, watches } = this.#group;
    const length = period.to - period.from;
    const last = this.#scene;
    const isSame = last && last.to - last.from === length && Math.abs(period.to - last.to) < length / MOST_POINTS;
    if (isSame && events === this.#events && last.isSmoothed === isSmoothed) return;
    const traces = await this.#feed.traces(channels.slice(0, MOST_PLOTTED_CHANNELS), period);
    if (watches.some(({ spending }) => spending)) for (const trace of traces.slice(1)) trace.expensive = true;
    for (const trace of traces) trace.usual = usual.get(trace.channel);
    const concerns = (event: Event): boolean =>
      event.type === "health"
        ? channels.length === 1 && event.channels.includes(channels[0])
        : event.type !== "explanation" && watches.some(({ name }) => name === event.watch);
    this.#events = events;
    this.#scene = { ...period, traces, isSmoothed, events: events.filter(concerns) };
    this.#chart.show(this.#scene);
  }

  destroy(): void {
    this.#chart.destroy();
    this.element.remove();
  }
}

/** Of many cards only those on the screen are drawn, so a gateway of a thousand channels costs no more than one of ten. */
export class Cards {
  readonly #parent: HTMLElement;
  readonly #make: () => Card;
  readonly #cards = new Map<string, Card>();
  readonly #sight: IntersectionObserver;

  constructor(parent: HTMLElement, feed: Feed, zoom: (period: Period) => void, appeared: () => void) {
    this.#parent = parent;
    this.#make = (): Card => new Card(feed, zoom);
    const look = (entries: IntersectionObserverEntry[]): void => {
      const sights = new Map(entries.map(({ target, isIntersecting }) => [target, isIntersecting]));
      for (const card of this.#cards.values()) card.isVisible = sights.get(card.element) ?? card.isVisible;
      appeared();
    };
    this.#sight = new IntersectionObserver(look, { rootMargin: "400px" });
  }

  async update(overview: Overview, period: Period, events: Event[], isSmoothed: boolean): Promise<void> {
    const groups = groupsOf(overview);
    for (const [key, card] of this.#cards) {
      if (groups.has(key)) continue;
      this.#sight.unobserve(card.element);
      this.#cards.delete(key);
      card.destroy();
    }
    for (const [key, group] of groups) (this.#cards.get(key) ?? this.#add(key)).describe(group);
    const cards = [...this.#cards.values()];
    const due = cards.filter(({ isVisible }) => isVisible || cards.length <= FEW_CARDS);
    await Promise.all(due.map((card) => card.draw(period, events, overview, isSmoothed)));
  }

  #add(key: string): Card {
    const card = this.#make();
    this.#cards.set(key, card);
    this.#parent.append(card.element);
    this.#sight.observe(card.element);
    return card;
  }
}
