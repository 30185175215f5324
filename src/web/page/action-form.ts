import type { ActionRequest } from "../../model/action.js";
import { messageOf } from "../../model/errors.js";
import { seqOf } from "../../model/event.js";
import type { OpenIncident } from "../../model/status.js";
import { listNames } from "../../model/text.js";
import { button, element, fill } from "./dom.js";
import type { Feed, Overview } from "./feed.js";

const LENGTHS = { "30 min": "30m", "2 h": "2h", "8 h": "8h", "1 day": "1d", "7 days": "7d" };
const MOST_NAMES = 50;

/** A sensor is silenced whole, or its next watch would page in this one's place. */
function scopeOf({ alarms }: OpenIncident): { channels: string[]; watches: string[] } {
  const names = (some: string[]): string[] => [...new Set(some)].slice(0, MOST_NAMES);
  return {
    channels: names(alarms.flatMap(({ channels }) => (channels.length === 1 ? channels : []))),
    watches: names(alarms.flatMap(({ channels, watch }) => (channels.length === 1 ? [] : watch))),
  };
}

/** Acknowledges or silences the incident shown. It is kept across refreshes, and so is what has been typed. */
export class ActionForm {
  readonly element = element("section", "judge");
  readonly #note = element("input");
  readonly #by = element("input", "by");
  readonly #length = element(
    "select",
    "",
    ...Object.entries(LENGTHS).map(([label, value]) => new Option(`for ${label}`, value)),
  );
  readonly #answer = element("p", "soft");
  readonly #feed: Feed;
  readonly #acted: () => void;
  #incident: OpenIncident | undefined;
  #key = "";

  constructor(feed: Feed, acted: () => void) {
    this.#feed = feed;
    this.#acted = acted;
    Object.assign(this.#note, { placeholder: "A note, such as: on my way", maxLength: 500, ariaLabel: "Note" });
    Object.assign(this.#by, {
      placeholder: "Your name",
      maxLength: 80,
      ariaLabel: "Who you are",
      autocomplete: "name",
    });
    Object.assign(this.#length, { value: "2h", ariaLabel: "Length of the silence" });
    this.#answer.setAttribute("role", "status");
  }

  show(incident: OpenIncident | undefined, { mayAct, sensors }: Overview): void {
    if (incident?.id !== this.#incident?.id) this.#note.value = "";
    this.#incident = incident;
    this.element.hidden = !incident;
    if (!incident) return;
    const { id, state, alarms } = incident;
    const scope = scopeOf(incident);
    const key = JSON.stringify([id, state, mayAct, scope, alarms[0].silence]);
    if (key === this.#key) return;
    this.#key = key;
    if (!mayAct) {
      fill(
        this.#answer,
        `To acknowledge or silence it here, set web.write to true. On the gateway, run: sentinode ack ${seqOf(id)}`,
      );
      this.element.replaceChildren(this.#answer);
      return;
    }
    const labels = scope.channels.map((one) => sensors.find(({ name }) => name === one)?.label ?? one);
    const names = listNames([...labels, ...scope.watches]);
    const silencing =
      state === "silenced"
        ? [button("", "End the silence", () => this.#send({ action: "unsilence", silence: alarms[0].silence ?? "" }))]
        : [
            button("", "Silence", () => this.#send({ action: "silence", for: this.#length.value, ...scope })),
            this.#length,
          ];
    fill(
      this.#answer,
      state === "silenced" ? "" : `Acknowledging stops the reminders. A silence holds back every page of ${names}.`,
    );
    const acknowledge = button("", state === "acknowledged" ? "Add the note" : "Acknowledge", () =>
      this.#send({ action: "ack", incident: id }),
    );
    this.element.replaceChildren(
      this.#note,
      this.#by,
      acknowledge,
      element("span", "pair", ...silencing),
      this.#answer,
    );
  }

  async #send(action: ActionRequest): Promise<void> {
    // A second tap on a slow link must not make a second silence.
    this.element.inert = true;
    fill(this.#answer, "Sending…");
    try {
      await this.#feed.act?.({
        ...action,
        note: this.#note.value.trim() || undefined,
        by: this.#by.value.trim() || undefined,
      });
      [this.#note.value, this.#key] = ["", ""];
      this.#acted();
    } catch (error) {
      fill(this.#answer, element("b", "", `Not done: ${messageOf(error)}`));
    }
    this.element.inert = false;
  }
}
