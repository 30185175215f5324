import { readingOf, type Sensor } from "../../display/sensors.js";
import type { Period } from "../../model/period.js";
import type { Trace } from "../../model/trace.js";
import { chip, element, fill } from "./dom.js";
import type { LargePlot } from "./large-plot.js";
import { smallPlot } from "./small-plot.js";
import { lengthOf } from "./times.js";

export const ageOf = ({ at }: Sensor, now: number): string => (at === undefined ? "" : `${lengthOf(now - at)} ago`);

/** A sensor's name, small plot, last reading and age. A click opens its large plot below. */
export class SensorRow {
  readonly element: HTMLElement;
  sensor!: Sensor;
  isVisible = false;
  large: LargePlot | undefined;
  /** Its small plot's readings, the period that they were asked for, and when. */
  small: { trace: Trace; period: Period; at: number } | undefined;
  readonly #head = element("button");
  readonly #name = element("span", "who");
  readonly #plot = element("span", "small");
  readonly #reading = element("span", "last");
  readonly #makeLarge: () => LargePlot;

  constructor(makeLarge: () => LargePlot, toggled: () => void) {
    this.#makeLarge = makeLarge;
    this.#head.append(this.#name, this.#plot, this.#reading);
    this.#head.setAttribute("aria-expanded", "false");
    this.#head.addEventListener("click", () => {
      this.toggle();
      this.element.scrollIntoView({ block: "nearest" });
      toggled();
    });
    this.element = element("li", "sensor", this.#head);
  }

  show(sensor: Sensor, now: number): void {
    this.sensor = sensor;
    const { name, label, group, trouble, isLate, learning } = sensor;
    this.#head.className = [trouble?.[1], isLate && "late"].filter(Boolean).join(" ");
    this.#head.title = name;
    const note = trouble ? chip(...trouble) : learning === "all" && element("span", "soft", "learning");
    fill(
      this.#name,
      element("b", "", label ?? (name.startsWith(`${group}.`) ? name.slice(group.length + 1) : name)),
      note,
    );
    fill(this.#reading, element("b", "reading", readingOf(sensor)), element("span", "soft age", ageOf(sensor, now)));
  }

  drawSmall(period: Period): void {
    fill(this.#plot, smallPlot(this.small?.trace, this.sensor, period));
  }

  toggle(): void {
    this.large?.destroy();
    this.large = this.large ? undefined : this.#makeLarge();
    if (this.large) this.element.append(this.large.element);
    this.element.classList.toggle("open", this.large !== undefined);
    this.#head.setAttribute("aria-expanded", String(this.large !== undefined));
  }
}
