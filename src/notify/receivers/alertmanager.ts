import { DAY, HOUR } from "../../model/duration.js";
import type { Linker } from "../links.js";
import type { Notice, Receiver } from "../notice.js";
import { type Endpoint, post } from "./http.js";

/** An alert ends by itself at its `endsAt`. That is far off, so that a notifier which is away resolves nothing. */
const LASTS_MS = { open: 7 * DAY, oneOff: HOUR };
const BATCH = 500;

/** An alert is known by its labels, so each severity is an alert of its own, and only the gravest is firing. */
function alertsOf({ event, watch, since, severities, isOneOff }: Notice, now: number, linkTo?: Linker): object[] {
  const { gateway, incident, summary, resolved, detectedAt, channels } = event;
  const endsAt = isOneOff ? now + LASTS_MS.oneOff : now + LASTS_MS.open;
  return severities.map((severity) => ({
    labels: { alertname: "Sentinode", gateway, incident, watch, severity },
    annotations: { summary, detectedAt, channels: channels.join(", ") },
    generatorURL: linkTo?.(event),
    startsAt: new Date(Math.min(since, now)).toISOString(),
    endsAt: new Date(resolved || severity !== severities.at(-1) ? now : endsAt).toISOString(),
  }));
}

export function alertmanager(endpoint: Endpoint, linkTo?: Linker): Receiver {
  const pathname = endpoint.url.pathname.replace(/(\/api\/v2\/alerts)?\/*$/, "/api/v2/alerts");
  const api = { ...endpoint, url: Object.assign(new URL(endpoint.url), { pathname }) };
  return {
    name: "alertmanager",
    deliver: (notice) => post(api, alertsOf(notice, Date.now(), linkTo)),
    async refresh(open): Promise<void> {
      const alerts = open.flatMap((notice) => alertsOf(notice, Date.now(), linkTo).slice(-1));
      for (let from = 0; from < alerts.length; from += BATCH) await post(api, alerts.slice(from, from + BATCH));
    },
  };
}
