import { SECOND } from "../../model/duration.js";
import { messageOf } from "../../model/errors.js";
import { byId, fill, oneAtATime } from "./dom.js";
import type { Feed, Overview, Remark } from "./feed.js";
import { lengthOf } from "./times.js";

/** It asks once a second, and less often where each answer is long. */
const MS_A_SENSOR = 2.5;
const GRACE_MS = 4 * SECOND;
/** For so long it says that a plot or a list could not be had. */
const LAPSE_MS = 6 * SECOND;

/**
 * Keeps asking for the present, and says whether what is shown still is that. It goes by the time since the last answer,
 * since a frozen agent gives no error either. That is on the wall clock, which runs on while a phone sleeps.
 */
export class Pulse {
  readonly ask = oneAtATime(() => this.#ask());
  readonly #feed: Feed;
  readonly #answered: (overview: Overview) => void;
  #last: Overview | undefined;
  #askedAt = Date.now();
  #heardAt = Date.now();
  #problem = "";
  #lapse = { at: 0, problem: "" };

  constructor(feed: Feed, answered: (overview: Overview) => void) {
    this.#feed = feed;
    this.#answered = answered;
  }

  start(): void {
    void this.ask();
    if (this.#feed.whole) return;
    setInterval(() => this.#beat(), SECOND / 4);
    document.addEventListener("visibilitychange", () => this.#beat());
  }

  /** A plot or a list could not be had. */
  lapsed(problem: string): void {
    this.#lapse = { at: Date.now(), problem };
    this.#show();
  }

  get #pollMs(): number {
    return Math.max(SECOND, MS_A_SENSOR * (this.#last?.sensors.length ?? 0));
  }

  #beat(): void {
    if (!document.hidden && Math.abs(Date.now() - this.#askedAt) >= this.#pollMs) void this.ask();
    this.#show();
  }

  async #ask(): Promise<void> {
    this.#askedAt = Date.now();
    try {
      this.#last = await this.#feed.overview();
      [this.#heardAt, this.#problem] = [Date.now(), ""];
      this.#answered(this.#last);
    } catch (error) {
      this.#problem = messageOf(error);
    }
    this.#show();
  }

  #show(): void {
    const quietMs = Math.abs(Date.now() - this.#heardAt);
    const isStale = this.#problem !== "" || (!this.#feed.whole && quietMs > this.#pollMs + GRACE_MS);
    const stale: Remark = document.hidden ? ["Paused", "info"] : [`No answer for ${lengthOf(quietMs)}`, "critical"];
    const [text, tone] = isStale ? stale : (this.#last?.state ?? ["Loading", "info"]);
    fill(byId("state"), text);
    byId("state").className = `chip ${tone}`;
    document.title = `${isStale ? stale[0].replace(/ for .*/, "") : text} · ${this.#last?.title ?? "Sentinode"}`;
    document.body.classList.toggle("stale", isStale);
    const since = this.#last
      ? ` What you see is from ${this.#feed.times.full(this.#last.now)}, and may be out of date.`
      : "";
    const lapse =
      Date.now() - this.#lapse.at < LAPSE_MS && `Plots and history may be out of date. ${this.#lapse.problem}`;
    const warning = isStale ? `${this.#problem || "The gateway does not answer."}${since}` : lapse;
    for (const banner of document.querySelectorAll<HTMLElement>("[role=alert]")) {
      fill(banner, warning);
      banner.hidden = !warning;
    }
  }
}
