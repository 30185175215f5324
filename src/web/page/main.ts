import { DAY, HOUR, MINUTE, SECOND } from "../../model/duration.js";
import { messageOf } from "../../model/errors.js";
import type { Event } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import { Cards } from "./cards.js";
import { DetailView } from "./detail-view.js";
import { button, byId, element, fill } from "./dom.js";
import { EventList } from "./event-list.js";
import type { Feed, Overview } from "./feed.js";
import { LiveFeed } from "./live-feed.js";
import { ReportFeed } from "./report-feed.js";

const POLL_MS = SECOND;
const ALL_TIME = { from: -8.64e15, to: 8.64e15 };
const RANGES = { "10 min": 10 * MINUTE, "1 h": HOUR, "6 h": 6 * HOUR, "24 h": DAY, "7 d": 7 * DAY, "30 d": 30 * DAY };

function showState([text, tone]: Overview["state"], notices: Overview["notices"]): void {
  fill(byId("state"), text);
  byId("state").className = `chip ${tone}`;
  fill(byId("notices"), ...notices.map(([notice, itsTone]) => element("li", itsTone, notice)));
}

function showOverview({ title, subtitle, state, tiles, notices }: Overview): void {
  document.title = `${title} · Sentinode`;
  fill(byId("title"), title);
  fill(byId("subtitle"), subtitle);
  showState(state, notices);
  const tile = ([label, value, detail, tone]: Overview["tiles"][number]): HTMLElement =>
    element("div", "panel", element("p", "soft", label), element("b", tone, value), element("p", "soft", detail));
  fill(byId("tiles"), ...tiles.map(tile));
}

class Page {
  readonly #feed: Feed;
  readonly #cards: Cards;
  readonly #list: EventList;
  readonly #detail: DetailView;
  #rangeMs = HOUR;
  #zoom: Period | undefined;
  #events: { key: string; list: Event[] } = { key: "", list: [] };
  #isBusy = false;
  #isWanted = false;

  constructor(feed: Feed) {
    this.#feed = feed;
    this.#list = new EventList(byId("events"), feed.times, () => this.#refresh());
    this.#detail = new DetailView(byId("detail") as HTMLDialogElement, feed);
    this.#cards = new Cards(
      byId("cards"),
      feed,
      (zoom) => this.#choose(this.#rangeMs, zoom),
      () => this.#refresh(),
    );
  }

  start(): void {
    byId("smooth").addEventListener("change", () => this.#refresh());
    addEventListener("hashchange", () => this.#refresh());
    if (!this.#feed.whole) setInterval(() => document.hidden || this.#isBusy || this.#refresh(), POLL_MS);
    this.#choose(HOUR);
  }

  #choose(rangeMs: number, zoom?: Period): void {
    [this.#rangeMs, this.#zoom] = [rangeMs, zoom];
    const ranges = this.#feed.whole ? { "Whole recording": rangeMs } : RANGES;
    const { full } = this.#feed.times;
    fill(
      byId("ranges"),
      zoom &&
        button("", `${full(zoom.from)} to ${full(zoom.to).replace(full(zoom.from).slice(0, 11), "")}`, () => {}, true),
      ...Object.entries(ranges).map(([label, ms]) =>
        button("", label, () => this.#choose(ms), !zoom && ms === rangeMs),
      ),
    );
    void this.#refresh();
  }

  /** One at a time: a request that comes meanwhile makes it go round once more. */
  async #refresh(): Promise<void> {
    this.#isWanted = true;
    if (this.#isBusy) return;
    this.#isBusy = true;
    while (this.#isWanted) {
      this.#isWanted = false;
      await this.#update().catch((error) =>
        showState(["No answer", "critical"], [[`What is shown may be out of date: ${messageOf(error)}`, "critical"]]),
      );
    }
    this.#isBusy = false;
  }

  async #update(): Promise<void> {
    const overview = await this.#feed.overview();
    showOverview(overview);
    const zoom = this.#zoom;
    const key = JSON.stringify([overview.lastSeq, zoom, this.#list.wantsPages]);
    if (key !== this.#events.key) {
      const page = await this.#feed.events(zoom ?? ALL_TIME, this.#list.wantsPages);
      this.#events = { key, list: page.events };
      this.#list.show(page, zoom !== undefined);
    }
    await this.#detail.update(overview);
    const period = zoom ?? this.#feed.whole ?? { from: overview.now - this.#rangeMs, to: overview.now };
    await this.#cards.update(overview, period, this.#events.list, (byId("smooth") as HTMLInputElement).checked);
  }
}

const report = document.getElementById("report")?.textContent;
new Page(report ? new ReportFeed(JSON.parse(report)) : new LiveFeed()).start();
