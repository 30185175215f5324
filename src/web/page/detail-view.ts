import { type EventDetail, spanOf, weightsOf } from "../../display/event-detail.js";
import { type Fact, factsOf } from "../../display/facts.js";
import type { Event } from "../../model/event.js";
import { Chart, fitIn, type Scene } from "./chart.js";
import { button, type Child, element, fill } from "./dom.js";
import type { Feed, Overview } from "./feed.js";
import { pictureOf } from "./picture-view.js";
import { VerdictForm } from "./verdict-form.js";

const MOST_WEIGHTS = 24;

const factList = (facts: Fact[]): Child =>
  facts.length > 0 &&
  element("dl", "", ...facts.flatMap(([label, text]) => [element("dt", "", label), element("dd", "", text)]));

function weightBars(event: Event): Child {
  const rows = weightsOf(event)
    .slice(0, MOST_WEIGHTS)
    .flatMap(([channel, weight]) => {
      const zero = event.weights?.some((one) => one < 0) ? 50 : 0;
      const bar = element("i", weight < 0 ? "against" : "");
      Object.assign(bar.style, {
        width: `${(100 - zero) * Math.abs(weight)}%`,
        marginLeft: `${zero + zero * Math.min(0, weight)}%`,
      });
      const text = `${weight < 0 ? "−" : "+"}${Math.abs(weight).toFixed(2)}`;
      return [element("span", "", channel), element("span", "track", bar), element("span", "", text)];
    });
  return rows.length > 0 && element("section", "", element("h3", "", "Weights"), element("div", "weights", ...rows));
}

function keyOf(scene: Scene, { event, explanation, traces }: EventDetail): Child[] {
  const entry = (mark: string, text: string): HTMLElement => element("span", "", element("i", mark), text);
  const { from, to } = spanOf(event);
  return [
    entry(`span ${event.severity}`, from < to ? "from onset to detection" : "detection"),
    fitIn(scene).length > 0 && entry("level", "fitted level"),
    explanation?.onsetInterval && entry("interval", "onset, 95% interval"),
    ...traces.map(({ expensive, channel }) => expensive && entry("dot", channel)),
  ];
}

/** One event, over the page. The address names it, so that it can be linked to and Back closes it. */
export class DetailView {
  readonly #dialog: HTMLDialogElement;
  readonly #feed: Feed;
  readonly #chart: Chart;
  readonly #header = element("header");
  readonly #title = element("h2");
  readonly #key = element("p", "key");
  readonly #details = element("div", "details");
  readonly #picture = element("div", "picture");
  readonly #plot: HTMLElement;
  readonly #form: VerdictForm;
  #shown: { id: string; lastSeq: number; isWhole: boolean } | undefined;

  constructor(dialog: HTMLDialogElement, feed: Feed) {
    this.#dialog = dialog;
    this.#feed = feed;
    this.#chart = new Chart(feed.times);
    this.#plot = element("div", "", this.#chart.element, this.#key);
    this.#form = new VerdictForm(feed, () => {
      if (this.#shown) this.#shown.isWhole = false;
    });
    dialog.append(
      element("article", "", this.#header, this.#title, this.#picture, this.#plot, this.#form.element, this.#details),
    );
    dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close());
    dialog.addEventListener("close", () => {
      this.#shown = undefined;
      history.replaceState(null, "", location.href.replace(/#.*/, ""));
    });
  }

  /** Goes on asking until the readings after the event are all in, and again when an explanation may have come. */
  async update({ now, lastSeq }: Overview): Promise<void> {
    const id = this.#wanted();
    if (id === null) return this.#dialog.close();
    if (this.#shown?.id === id && this.#shown.lastSeq === lastSeq && this.#shown.isWhole) return;
    const detail = await this.#feed.detail(id);
    if (id !== this.#wanted() || (this.#shown && !this.#dialog.open)) return;
    this.#shown = { id, lastSeq, isWhole: !detail || detail.to <= now };
    this.#describe(id, detail);
    this.#form.show(detail);
    if (!this.#dialog.open) {
      this.#dialog.showModal();
      this.#dialog.focus();
    }
    if (!detail || this.#plot.hidden) return;
    const scene = {
      ...detail,
      to: Math.max(spanOf(detail.event).to, Math.min(detail.to, now)),
      events: [detail.event],
      subject: detail,
    };
    this.#chart.show(scene);
    fill(this.#key, ...keyOf(scene, detail));
  }

  #wanted(): string | null {
    return new URLSearchParams(location.hash.slice(1)).get("event");
  }

  #describe(id: string, detail: EventDetail | null): void {
    const close = button("close", "×", () => this.#dialog.close());
    close.setAttribute("aria-label", "Close");
    fill(this.#header, !!detail && element("span", `chip ${detail.event.severity}`, detail.event.severity), close);
    fill(this.#title, detail?.event.summary ?? `No stored event is ${id}.`);
    // To `fill`, two canvases are the same whatever is painted on them.
    this.#picture.replaceChildren(...(detail ? pictureOf(detail) : []));
    this.#plot.hidden = !detail || detail.traces.every(({ points }) => points.length === 0);
    if (!detail) {
      fill(this.#details);
      return;
    }
    const { event, explanation } = detail;
    const facts = factsOf(detail, this.#feed.times.full);
    const verdict =
      explanation && element("h3", "", `Explanation${explanation.verdict ? `: ${explanation.verdict}` : ""}`);
    const explained =
      explanation &&
      element(
        "section",
        "explanation verdict",
        verdict,
        element("p", "", explanation.summary),
        factList(facts.explanation),
      );
    const weights = weightBars(event);
    const columns = explained ? [[factList(facts.event), weights], [explained]] : [[factList(facts.event)], [weights]];
    fill(this.#details, ...columns.map((parts) => parts.some(Boolean) && element("div", "", ...parts)));
  }
}
