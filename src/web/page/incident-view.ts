import type { IncidentDetail } from "../../display/incident-detail.js";
import { ActionForm } from "./action-form.js";
import { button, chip, element, fill } from "./dom.js";
import type { Feed, Overview } from "./feed.js";
import { detailsOf, headOf, presentOf, stateOf } from "./incident-facts.js";
import { IncidentPlot } from "./incident-plot.js";
import { pictureOf } from "./picture-view.js";
import { VerdictForm } from "./verdict-form.js";

const wanted = (): string | null => new URLSearchParams(location.hash.slice(1)).get("event");

/** One incident, over the dashboard. The address names one of its events, so that it can be linked to and Back closes it. */
export class IncidentView {
  readonly #dialog: HTMLDialogElement;
  readonly #feed: Feed;
  readonly #state = element("p", "state");
  readonly #when = element("p", "soft");
  readonly #title = element("h2");
  readonly #present = element("div", "present");
  readonly #picture = element("div", "picture");
  readonly #details = element("div", "details");
  readonly #plot: IncidentPlot;
  readonly #actions: ActionForm;
  readonly #verdict: VerdictForm;
  #shown: { id: string; edition: string; detail: IncidentDetail | null } | undefined;

  constructor(dialog: HTMLDialogElement, feed: Feed, changed: () => void) {
    this.#dialog = dialog;
    this.#feed = feed;
    this.#plot = new IncidentPlot(feed, changed);
    this.#actions = new ActionForm(feed, changed);
    this.#verdict = new VerdictForm(feed, changed);
    const close = Object.assign(
      button("close", "×", () => dialog.close()),
      { ariaLabel: "Close" },
    );
    const warning = Object.assign(element("p", "notice critical"), { hidden: true });
    warning.setAttribute("role", "alert");
    dialog.append(
      element("header", "", this.#state, close, warning),
      element(
        "article",
        "",
        this.#when,
        this.#title,
        this.#present,
        this.#actions.element,
        this.#picture,
        this.#plot.element,
        this.#verdict.element,
        this.#details,
      ),
    );
    dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close());
    dialog.addEventListener("close", () => {
      this.#shown = undefined;
      // A browser refuses a whole address here if the page was opened with a login in it.
      if (wanted() !== null) history.replaceState(null, "", "#");
    });
  }

  async update(overview: Overview): Promise<void> {
    const [id, { edition }] = [wanted(), overview];
    if (id === null) return this.#dialog.close();
    if (this.#shown && !this.#dialog.open) return;
    if (this.#shown?.id !== id || this.#shown.edition !== edition) {
      const detail = await this.#feed.detail(id);
      if (id !== wanted() || (this.#shown && !this.#dialog.open)) return;
      this.#shown = { id, edition, detail };
      // To `fill`, two canvases are the same whatever is painted on them.
      this.#picture.replaceChildren(...(detail ? pictureOf(detail) : []));
      fill(this.#details, ...(detail ? detailsOf(detail, this.#feed.times) : []));
      this.#verdict.show(detail);
    }
    const { detail } = this.#shown;
    this.#describe(id, detail, overview);
    if (!this.#dialog.open) {
      this.#dialog.showModal();
      this.#dialog.focus();
    }
    if (detail && !this.#plot.element.hidden) await this.#plot.draw(detail, overview);
  }

  #describe(id: string, detail: IncidentDetail | null, overview: Overview): void {
    const open = overview.incidents.find((one) => one.id === detail?.event.incident);
    const [state, tone, since] = detail ? stateOf(detail, open, overview, this.#feed) : [];
    const standing = detail ? headOf(detail.event, open) : undefined;
    const when = detail && !standing && `Reported at ${this.#feed.times.full(Date.parse(detail.event.detectedAt))}:`;
    const missing = `No stored event is ${id}. It may be another gateway's, or older than this one's log.`;
    fill(this.#state, state && chip(state, tone), since && element("span", "", since));
    fill(this.#when, when ?? false);
    fill(this.#title, standing?.summary ?? detail?.event.summary ?? missing);
    fill(this.#present, ...(detail && !this.#feed.whole ? presentOf(detail, open, overview, this.#feed.times) : []));
    this.#plot.element.hidden = !detail || detail.traces.length === 0;
    this.#actions.show(open, overview);
  }
}
