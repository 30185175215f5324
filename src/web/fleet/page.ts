/** The fleet's page. The server writes all of it, and its script only fetches it again. */
import type { Gateway } from "../../model/fleet.js";
import { documentOf, html } from "../markup.js";
import { readFleetScript } from "../shell.js";
import { detailOf } from "./detail.js";
import { listOf } from "./list.js";

export interface FleetView {
  broker: string;
  /** Why what is shown may be out of date. */
  problem(): string | undefined;
  list(now: number): readonly Gateway[];
  find(name: string, now: number): Gateway | undefined;
  withDigest(gateway: Gateway): Gateway;
}

let script: string | undefined;

export function fleetPage(view: FleetView, query: URLSearchParams, now: number): string {
  const [name, problem] = [query.get("gateway"), view.problem()];
  const one = name === null ? undefined : view.find(name, now);
  const content =
    name === null ? listOf(view.list(now), view.withDigest, query, now) : detailOf(one && view.withDigest(one), now);
  const body = html`<div id="fleet" class="fleet${problem && " stale"}">
<p id="problem" class="critical" role="alert">${problem && `This is out of date: ${problem}.`}</p>${content}
<p class="soft updated">Updated at <time id="updated">${new Date(now).toISOString().slice(11, 19)} UTC</time>.</p></div>`;
  script ??= readFleetScript();
  return documentOf(one?.gateway ?? "Fleet", view.broker, body, script);
}
