import { type Event, isPage } from "../../model/event.js";
import type { EventPage } from "../feed.js";
import { button, element, fill, linkTo } from "./dom.js";
import type { Times } from "./times.js";

const MORE = 50;
/** On a phone the list comes first, and must not push the plots out of reach. */
const FIRST_ON_A_PHONE = 4;

const FILTERS = {
  All: (): boolean => true,
  Alerts: ({ severity }: Event): boolean => severity !== "info",
  Pages: isPage,
};

/** Events, newest first. An explanation is shown with its change. */
export class EventList {
  readonly #times: Times;
  readonly #filtered: () => void;
  readonly #choices = element("nav", "choices");
  readonly #panel = element("div", "panel");
  #page: EventPage = { events: [], hasMore: false };
  #isZoomed = false;
  #filter: keyof typeof FILTERS = "All";
  #shown = matchMedia("(max-width: 900px)").matches ? FIRST_ON_A_PHONE : MORE;

  constructor(parent: HTMLElement, times: Times, filtered: () => void) {
    this.#filtered = filtered;
    this.#times = times;
    parent.append(element("div", "bar", element("h2", "", "Events"), this.#choices), this.#panel);
  }

  /** Pages are asked for apart, so that other events cannot crowd them out. */
  get wantsPages(): boolean {
    return this.#filter === "Pages";
  }

  show(page: EventPage, isZoomed: boolean): void {
    this.#page = page;
    this.#isZoomed = isZoomed;
    this.#draw();
  }

  #draw(): void {
    const { events, hasMore } = this.#page;
    const ids = new Set(events.map(({ id }) => id));
    const verdicts = new Map(
      events.flatMap(({ about, alsoAbout = [], verdict }) => [about, ...alsoAbout].map((id) => [id, verdict])),
    );
    const listed = events.filter((event) => !ids.has(event.about ?? "") && FILTERS[this.#filter](event));
    const choice = (filter: keyof typeof FILTERS): HTMLElement => {
      const choose = (): void => {
        this.#filter = filter;
        this.#draw();
        this.#filtered();
      };
      return button("", filter, choose, filter === this.#filter);
    };
    const showMore = (): void => {
      this.#shown += MORE;
      this.#draw();
    };
    const left = listed.length - this.#shown;
    fill(this.#choices, choice("All"), choice("Alerts"), choice("Pages"));
    fill(
      this.#panel,
      element("ul", "", ...listed.slice(0, this.#shown).map((event) => this.#item(event, verdicts.get(event.id)))),
      listed.length === 0 && element("p", "empty", `Nothing to report${this.#isZoomed ? " in this period" : ""}.`),
      left > 0 && button("more", `Show ${Math.min(MORE, left)} more`, showMore),
      left <= 0 && hasMore && element("p", "empty", "For older events, zoom in on their time."),
    );
  }

  #item({ id, severity, summary, detectedAt, type }: Event, verdict: string | undefined): HTMLElement {
    const when = `${this.#times.full(Date.parse(detectedAt))} · ${severity === "critical" ? "critical " : ""}${type}`;
    const details = element("span", "soft", when, verdict && element("span", "chip verdict", verdict));
    const link = element("a", severity, element("span", "", summary), details);
    link.href = linkTo(id);
    return element("li", "", link);
  }
}
