import { describeVerdict } from "../../display/facts.js";
import type { IncidentDetail } from "../../display/incident-detail.js";
import { messageOf } from "../../model/errors.js";
import { button, element, fill } from "./dom.js";
import type { Feed, Said } from "./feed.js";

/** The buttons that judge the incident shown. It is kept across refreshes, and so is what has been typed. */
export class VerdictForm {
  readonly element = element("section", "judge");
  readonly #name = element("input");
  readonly #answer = element("p", "soft");
  readonly #feed: Feed;
  readonly #judged: () => void;
  #key = "";

  constructor(feed: Feed, judged: () => void) {
    this.#feed = feed;
    this.#judged = judged;
    Object.assign(this.#name, { placeholder: "Name it, such as backwash", maxLength: 80, ariaLabel: "Name" });
    this.#answer.setAttribute("role", "status");
  }

  show(detail: IncidentDetail | null): void {
    this.element.hidden = !detail?.canBeJudged;
    const key = JSON.stringify([detail?.event.id, detail?.judged]);
    if (!detail || key === this.#key) return;
    this.#key = key;
    const { event, judged, effect } = detail;
    const choice = (label: string, verdict: Said["verdict"]): HTMLElement =>
      button("", label, () => this.#send({ event: event.id, verdict, name: this.#name.value.trim() || undefined }));
    const mayBeFalse = event.type !== "limit" && event.severity !== "critical";
    this.#name.value = judged?.name ?? event.resembles?.name ?? "";
    fill(
      this.#answer,
      judged
        ? `Judged ${describeVerdict(judged)}. ${effect}`
        : `Was it real?${mayBeFalse ? "" : " A limit or a critical alarm cannot be muted; edit its watch instead."}`,
    );
    const controls = judged
      ? [choice("Undo", "undo")]
      : [this.#name, choice("Real fault", "real"), ...(mayBeFalse ? [choice("False alarm", "false")] : [])];
    this.element.replaceChildren(this.#answer, ...controls);
  }

  async #send(said: Said): Promise<void> {
    try {
      await this.#feed.judge?.(said);
      this.#judged();
    } catch (error) {
      fill(this.#answer, `Not stored: ${messageOf(error)}`);
    }
  }
}
