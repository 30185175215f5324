import { describeVerdict } from "../../display/facts.js";
import { INCIDENT_FILTERS, type IncidentQuery, type IncidentRow } from "../../display/incident-list.js";
import { isPage } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import { MOST_INCIDENTS } from "../page-data.js";
import { button, chip, counted, element, fill, link } from "./dom.js";
import type { Feed, Overview } from "./feed.js";
import { lengthOf } from "./times.js";

const A_PAGE = 30;
const ALL_TIME = { from: -8.64e15, to: 8.64e15 };

const FILTERS: Record<IncidentQuery["filter"], [label: string, meaning: string, none: string]> = {
  paged: ["Paged", "The incidents that were worth waking someone for.", "Nothing has paged"],
  all: [
    "All",
    "Also what did not page: notices, usual changes, and what was muted or silenced.",
    "Nothing has happened",
  ],
  judged: ["Judged", "The incidents that someone has called a real fault or a false alarm.", "Nothing has been judged"],
};

/** Past and present incidents, newest first. */
export class History {
  readonly #feed: Feed;
  readonly #changed: () => void;
  readonly #choices = element("nav", "choices");
  readonly #find = element("input");
  readonly #meaning = element("p", "soft");
  readonly #panel = element("div", "panel");
  #filter: IncidentQuery["filter"] = "paged";
  #most = A_PAGE;
  #shown = "";

  constructor(parent: HTMLElement, feed: Feed, changed: () => void) {
    this.#feed = feed;
    this.#changed = changed;
    Object.assign(this.#find, { type: "search", placeholder: "Find in the history", ariaLabel: "Find in the history" });
    this.#find.addEventListener("input", () => this.#ask(this.#filter, A_PAGE));
    parent.append(
      element("div", "bar", element("h2", "", "History"), this.#choices),
      this.#find,
      this.#meaning,
      this.#panel,
    );
  }

  async update(overview: Overview, zoom: Period | undefined): Promise<void> {
    const query = { ...(zoom ?? ALL_TIME), filter: this.#filter, find: this.#find.value, most: this.#most };
    const key = JSON.stringify([overview.edition, query, overview.incidents.map(({ state }) => state)]);
    if (key === this.#shown) return;
    const { rows, hasMore } = await this.#feed.incidents(query);
    this.#shown = key;
    const [, meaning, none] = FILTERS[query.filter];
    const filters = INCIDENT_FILTERS.filter((one) => one !== "judged" || !this.#feed.whole);
    fill(
      this.#choices,
      ...filters.map((one) => button("", FILTERS[one][0], () => this.#ask(one, A_PAGE), one === query.filter)),
    );
    fill(this.#meaning, meaning);
    const leftOut = this.#feed.leftOut?.(query);
    const nothing = `${query.find.trim() ? "Nothing fits that" : none}${zoom ? " in this period" : ""}.`;
    const more =
      this.#most < MOST_INCIDENTS
        ? button("more", "Show more", () => this.#ask(this.#filter, 3 * this.#most))
        : element("p", "empty", "For older ones, search, or zoom in on their time.");
    fill(
      this.#panel,
      element("ul", "", ...rows.map((row) => element("li", "", this.#row(row, overview)))),
      rows.length === 0 && !leftOut && element("p", "empty", nothing),
      hasMore ? more : leftOut && element("p", "empty", leftOut),
    );
  }

  #ask(filter: IncidentQuery["filter"], most: number): void {
    [this.#filter, this.#most] = [filter, most];
    this.#changed();
  }

  #row({ id, events, count, pages, resolvedAt, judged, found }: IncidentRow, { incidents }: Overview): HTMLElement {
    const first = events.find(isPage) ?? events[0];
    const head = events.find(({ severity }) => severity === "critical") ?? first;
    const open = incidents.find((one) => one.id === id);
    const began = Date.parse(first.detectedAt);
    const facts = [
      this.#feed.times.full(began).slice(0, 16),
      count > 2 && counted(count, "event"),
      pages > 1 && counted(pages, "page"),
    ];
    const state = open
      ? chip(open.state, open.severity)
      : resolvedAt
        ? chip(`resolved after ${lengthOf(Date.parse(resolvedAt) - began)}`, "good")
        : pages > 0
          ? chip(this.#feed.whole ? "open at the end" : "paged", head.severity)
          : chip("no page");
    const details = element(
      "span",
      "soft",
      facts.filter(Boolean).join(" · "),
      state,
      judged && chip(`judged ${describeVerdict(judged)}`, "verdict"),
    );
    const other = found && found.id !== head.id && element("span", "soft", `with: ${found.summary}`);
    return link(head.severity, (found ?? head).id, element("span", "", head.summary), other, details);
  }
}
