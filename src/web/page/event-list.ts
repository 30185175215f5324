import { markOf } from "../../display/mark.js";
import { type Event, isPage } from "../../model/event.js";
import type { EventPage } from "../page-data.js";
import { button, counted, element, fill, linkTo } from "./dom.js";
import type { Times } from "./times.js";

const MORE = 50;
/** On a phone the list comes first, and must not push the plots out of reach. */
const FIRST_ON_A_PHONE = 4;

const FILTERS = {
  All: (): boolean => true,
  Alerts: ({ severity }: Event): boolean => severity !== "info",
  Pages: isPage,
};

/** An incident's events, oldest first. Explanations are shown with their changes. */
function incidentsIn(newestFirst: Event[]): Event[][] {
  const ids = new Set(newestFirst.map(({ id }) => id));
  const incidents = new Map<string, Event[]>();
  for (const event of newestFirst.filter(({ about = "" }) => !ids.has(about)))
    incidents.set(event.incident, [event, ...(incidents.get(event.incident) ?? [])]);
  return [...incidents.values()].sort((a, b) => b[0].seq - a[0].seq);
}

/** Incidents, newest first. Each opens to show the rest of its events. */
export class EventList {
  readonly #times: Times;
  readonly #filtered: () => void;
  readonly #choices = element("nav", "choices");
  readonly #panel = element("div", "panel");
  #page: EventPage = { events: [], hasMore: false };
  readonly #opened = new Set<string>();
  #isZoomed = false;
  #filter: keyof typeof FILTERS = "All";
  #shown = matchMedia("(max-width: 900px)").matches ? FIRST_ON_A_PHONE : MORE;

  constructor(parent: HTMLElement, times: Times, filtered: () => void) {
    this.#filtered = filtered;
    this.#times = times;
    parent.append(element("div", "bar", element("h2", "", "Incidents"), this.#choices), this.#panel);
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
    const verdicts = new Map(
      events.flatMap(({ about, alsoAbout = [], verdict }) => [about, ...alsoAbout].map((id) => [id, verdict])),
    );
    const listed = incidentsIn(events).filter((incident) => incident.some(FILTERS[this.#filter]));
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
      element("ul", "", ...listed.slice(0, this.#shown).map((incident) => this.#incident(incident, verdicts))),
      listed.length === 0 && element("p", "empty", `Nothing to report${this.#isZoomed ? " in this period" : ""}.`),
      left > 0 && button("more", `Show ${Math.min(MORE, left)} more`, showMore),
      left <= 0 && hasMore && element("p", "empty", "For older events, zoom in on their time."),
    );
  }

  #incident([first, ...later]: Event[], verdicts: Map<string | undefined, string | undefined>): HTMLElement {
    const isOpen = this.#opened.has(first.incident);
    const toggle = (): void => {
      if (!this.#opened.delete(first.incident)) this.#opened.add(first.incident);
      this.#draw();
    };
    const last = later.at(-1);
    const pages = later.filter(isPage).length;
    const more = `${counted(later.length, "more event")}${pages > 0 ? `, ${pages} paged` : ""}`;
    const end = later.find(({ resolved }) => resolved);
    const news = end ? `resolved: ${end.summary}` : `last: ${last?.summary}`;
    const rest = last && button("later soft", isOpen ? "Hide the rest" : `${more}; ${news}`, toggle);
    rest?.setAttribute("aria-expanded", String(isOpen));
    const [head, ...others] = [first, ...(isOpen ? later : [])].map((event) =>
      this.#item(event, verdicts.get(event.id)),
    );
    return element("li", "", head, ...others, rest);
  }

  #item(event: Event, verdict: string | undefined): HTMLElement {
    const { id, severity, summary, detectedAt, type } = event;
    const mark = markOf(event);
    const alert = mark && element("span", mark === "page" ? "chip" : "chip good", mark);
    const when = `${this.#times.full(Date.parse(detectedAt))} · ${severity === "critical" ? "critical " : ""}${type}`;
    const details = element("span", "soft", when, alert, verdict && element("span", "chip verdict", verdict));
    const link = element("a", severity, element("span", "", summary), details);
    link.href = linkTo(id);
    return link;
  }
}
