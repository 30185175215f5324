import { patternsOf } from "../../model/action.js";
import { messageOf } from "../../model/errors.js";
import type { OpenIncident, SilenceReport } from "../../model/status.js";
import { listNames } from "../../model/text.js";
import { button, chip, counted, element, fill, link } from "./dom.js";
import type { Feed, Overview } from "./feed.js";
import { lengthOf, type Times } from "./times.js";

/** More would push the sensors out of reach. */
const FIRST = 6;

export const openSince = ({ since }: OpenIncident, now: number, times: Times): string =>
  `since ${times.short(since, now)} (${lengthOf(now - Date.parse(since))} ago)`;

/** Since when an incident has been acknowledged or silenced, to follow that word. */
export function handlingOf(
  { state, acknowledged, alarms }: OpenIncident,
  { silences, now }: Overview,
  times: Times,
): string | undefined {
  const silence = silences.find(({ id }) => id === alarms[0].silence);
  const noted = (note: string | undefined): string => (note ? `: ${note}` : "");
  if (state === "silenced" && silence)
    return `from ${times.short(silence.since, now)} until ${times.short(silence.until, now)}${noted(silence.note)}`;
  return acknowledged && `at ${times.short(acknowledged.at, now)}${noted(acknowledged.note)}`;
}

/** The top of the dashboard: what is wrong now, or that nothing is. */
export class Standing {
  readonly #parent: HTMLElement;
  readonly #feed: Feed;
  readonly #acted: () => void;
  #overview!: Overview;
  #showsAll = false;
  #refusal = { silence: "", problem: "" };

  constructor(parent: HTMLElement, feed: Feed, acted: () => void) {
    this.#parent = parent;
    this.#feed = feed;
    this.#acted = acted;
  }

  show(overview: Overview): void {
    this.#overview = overview;
    const { incidents, notices, silences, state, sensors } = overview;
    const all = [
      ...incidents.map((incident) => this.#incident(incident)),
      ...notices.map(([text, tone]) => element("p", `notice ${tone}`, text)),
      ...silences.map((silence) => this.#silence(silence)),
    ];
    const toggle = (): void => {
      this.#showsAll = !this.#showsAll;
      this.show(this.#overview);
    };
    fill(
      this.#parent,
      state[1] === "good" &&
        element(
          "p",
          "notice good",
          element("b", "", "Nothing is wrong."),
          ` No incident is open among ${counted(sensors.length, "sensor")}.`,
        ),
      ...(this.#showsAll ? all : all.slice(0, FIRST)),
      all.length > FIRST && button("more", this.#showsAll ? "Show fewer" : `Show ${all.length - FIRST} more`, toggle),
    );
  }

  #incident(incident: OpenIncident): HTMLElement {
    const { id, severity, summary, state, alarms } = incident;
    const [{ now }, { times }] = [this.#overview, this.#feed];
    const handling = handlingOf(incident, this.#overview, times);
    const facts = [
      `open ${openSince(incident, now, times)}`,
      alarms.length > 1 && counted(alarms.length, "alarm"),
      handling && `${state} ${handling}`,
    ];
    const line = element("span", "soft", chip(severity, severity), ` ${facts.filter(Boolean).join(" · ")}`);
    return link(`incident panel ${severity}`, id, element("b", "", summary), line);
  }

  #silence(silence: SilenceReport): HTMLElement {
    const { id, until, note, holding } = silence;
    const { now, mayAct } = this.#overview;
    const end = async (): Promise<void> => {
      await this.#feed.act?.({ action: "unsilence", silence: id }).catch((error) => {
        this.#refusal = { silence: id, problem: messageOf(error) };
      });
      this.#acted();
    };
    const text = [
      `Silenced until ${this.#feed.times.short(until, now)}: ${listNames(patternsOf(silence))}${note ? ` (${note})` : ""}.`,
      holding.length > 0 && `It holds back: ${listNames(holding, 3)}.`,
      this.#refusal.silence === id && `It was not ended. ${this.#refusal.problem}`,
    ];
    const ender = mayAct && Object.assign(button("plain", "End it", end), { value: id });
    return element(
      "p",
      `notice ${holding.length > 0 ? "warning" : "info"}`,
      `${text.filter(Boolean).join(" ")} `,
      ender,
    );
  }
}
