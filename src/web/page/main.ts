import { DAY, HOUR, MINUTE } from "../../model/duration.js";
import { messageOf } from "../../model/errors.js";
import type { Period } from "../../model/period.js";
import { button, byId, element, fill, oneAtATime } from "./dom.js";
import type { Feed, Overview } from "./feed.js";
import { History } from "./history.js";
import { IncidentView } from "./incident-view.js";
import { LiveFeed } from "./live-feed.js";
import { Pulse } from "./pulse.js";
import { ReportFeed } from "./report-feed.js";
import { SensorList } from "./sensor-list.js";
import { Standing } from "./standing.js";

const RANGES = { "10 min": 10 * MINUTE, "1 h": HOUR, "6 h": 6 * HOUR, "24 h": DAY, "7 d": 7 * DAY, "30 d": 30 * DAY };

function showHead({ title, subtitle, tiles }: Overview): void {
  fill(byId("title"), title);
  fill(byId("subtitle"), subtitle);
  const tile = ([label, value, detail, tone]: Overview["tiles"][number]): HTMLElement =>
    element("div", "panel", element("p", "soft", label), element("b", tone, value), element("p", "soft", detail));
  fill(byId("tiles"), ...tiles.map(tile));
}

/** The present is shown as soon as it comes. Lists and plots, which may take the agent a while, follow in their own time. */
class Dashboard {
  readonly #feed: Feed;
  readonly #pulse: Pulse;
  readonly #standing: Standing;
  readonly #sensors: SensorList;
  readonly #history: History;
  readonly #incident: IncidentView;
  readonly #drawIncident = this.#drawing((overview) => this.#incident.update(overview));
  readonly #drawRest = this.#drawing(async (overview) => {
    const { now } = overview;
    await this.#history.update(overview, this.#zoom);
    await this.#sensors.draw(overview, this.#zoom ?? this.#feed.whole ?? { from: now - this.#rangeMs, to: now });
  });
  #overview: Overview | undefined;
  #rangeMs = HOUR;
  #zoom: Period | undefined;

  constructor(feed: Feed) {
    this.#feed = feed;
    this.#pulse = new Pulse(feed, (overview) => this.#show(overview));
    this.#standing = new Standing(byId("standing"), feed, () => this.#pulse.ask());
    this.#history = new History(byId("events"), feed, this.#drawRest);
    this.#incident = new IncidentView(byId("detail") as HTMLDialogElement, feed, () => this.#pulse.ask());
    this.#sensors = new SensorList(feed, (zoom) => this.#choose(this.#rangeMs, zoom), this.#drawRest);
  }

  start(): void {
    document.body.classList.toggle("report", this.#feed.whole !== undefined);
    addEventListener("hashchange", this.#drawIncident);
    this.#choose(HOUR);
    this.#pulse.start();
  }

  #show(overview: Overview): void {
    this.#overview = overview;
    showHead(overview);
    this.#standing.show(overview);
    this.#sensors.show(overview);
    void this.#drawIncident();
    void this.#drawRest();
  }

  #drawing(draw: (overview: Overview) => Promise<void>): () => Promise<void> {
    return oneAtATime(async () => {
      try {
        if (this.#overview) await draw(this.#overview);
      } catch (error) {
        this.#pulse.lapsed(messageOf(error));
      }
    });
  }

  #choose(rangeMs: number, zoom?: Period): void {
    [this.#rangeMs, this.#zoom] = [rangeMs, zoom];
    const ranges = this.#feed.whole ? { "Whole recording": rangeMs } : RANGES;
    const [from, to] = zoom ? [zoom.from, zoom.to].map(this.#feed.times.full) : [];
    fill(
      byId("ranges"),
      zoom && button("", `${from} to ${to.replace(from.slice(0, 11), "")}`, () => {}, true),
      ...Object.entries(ranges).map(([label, ms]) =>
        button("", label, () => this.#choose(ms), !zoom && ms === rangeMs),
      ),
    );
    void this.#drawRest();
  }
}

const report = document.getElementById("report")?.textContent;
new Dashboard(report ? new ReportFeed(JSON.parse(report)) : new LiveFeed()).start();
