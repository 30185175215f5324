/** A gateway's last digest, as small plots. */
import { extremesOf, sharesOf, workOf } from "../../display/digest.js";
import { dayOf } from "../../display/fleet.js";
import type { Digest, DigestSeries } from "../../model/digest.js";
import { HOUR, SECOND } from "../../model/duration.js";
import type { Gateway } from "../../model/fleet.js";
import { html, type Markup } from "../markup.js";

const lengthOf = ({ from, to }: Digest): number => Date.parse(to) - Date.parse(from) || 1;

export function lineOf({ knots }: DigestSeries, digest: Digest): Markup {
  const [low, high] = [Math.min(...knots.map(([, value]) => value)), Math.max(...knots.map(([, value]) => value))];
  const seconds = lengthOf(digest) / SECOND;
  const points = knots.map(([time, value]) => {
    const share = high > low ? (value - low) / (high - low) : 0.5;
    return `${((1000 * time) / seconds).toFixed(0)} ${(97 - 94 * share).toFixed(1)}`;
  });
  return html`<svg class="plot" viewBox="0 0 1000 100" preserveAspectRatio="none" aria-hidden="true"><path d="M${points.join(" ")}"/></svg>`;
}

/** Clocks change in the small hours, so the later hours are counted back from the day's end. */
function hoursOf(digest: Digest): Markup {
  const marks = [0, 6, 12, 18, 24].map((hour) => {
    const share = hour === 0 ? 0 : 1 - ((24 - hour) * HOUR) / lengthOf(digest);
    const anchor = hour === 0 ? "start" : hour === 24 ? "end" : "middle";
    return html`<text x="${(100 * share).toFixed(1)}%" y="12" text-anchor="${anchor}">${String(hour).padStart(2, "0")}:00</text>`;
  });
  return html`<svg class="hours">${marks}</svg>`;
}

export function digestOf(gateway: Gateway): Markup {
  const { digest, missingParts } = gateway;
  if (!digest)
    return html`<section><p class="empty">The broker has no digest of it. With <code>mqtt.digest</code> on, a gateway sends one after each midnight.</p></section>`;
  const hours = hoursOf(digest);
  const numbers = Object.entries(digest.series).map(
    ([name, series]) =>
      html`<article class="card panel"><header><h3>${name}</h3><span class="soft">${extremesOf(series)}</span></header>${lineOf(series, digest)}${hours}<p class="soft">${workOf(series)}</p></article>`,
  );
  const texts = Object.entries(digest.states ?? {}).map(
    ([name, shares]) =>
      html`<article class="card panel"><header><h3>${name}</h3></header><p>${sharesOf(shares)}</p></article>`,
  );
  const lack =
    missingParts && `The broker lacks ${missingParts} of this digest's parts, so some channels are not shown.`;
  return html`<section><div class="bar"><h2>${dayOf(gateway)}</h2><p class="soft">Hours are by the gateway's clock. ${lack}</p></div><div class="cards">${numbers}${texts}</div></section>`;
}
