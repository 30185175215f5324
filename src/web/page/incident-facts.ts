/** The parts of an incident's view that only tell. */
import { weightsOf } from "../../display/event-detail.js";
import { type Fact, factsOf } from "../../display/facts.js";
import type { IncidentDetail } from "../../display/incident-detail.js";
import { markOf, withoutNote } from "../../display/mark.js";
import { namesOf, readingOf, type Sensor } from "../../display/sensors.js";
import { type Event, isPage } from "../../model/event.js";
import { REASONS } from "../../model/reason.js";
import type { OpenIncident, StandingAlarm } from "../../model/status.js";
import { type Child, chip, counted, element, link } from "./dom.js";
import type { Feed, Overview, Remark } from "./feed.js";
import { ageOf } from "./sensor-row.js";
import { handlingOf, openSince } from "./standing.js";
import { lengthOf, type Times } from "./times.js";

const MOST_WEIGHTS = 24;
const MOST_READINGS = 8;
/** The view tells these in other places, and leaves the statistics to `sentinode show`. */
const LEFT_OUT = ["evidence", "incident", "paged", "reading", "onset, 95%"];

function factList(all: Fact[]): Child {
  const facts = all.filter(([label]) => !LEFT_OUT.includes(label));
  return (
    facts.length > 0 &&
    element("dl", "", ...facts.flatMap(([label, text]) => [element("dt", "", label), element("dd", "", text)]))
  );
}

/** The incident's state in a word, and since when. */
export function stateOf(
  { event, outcome, events }: IncidentDetail,
  open: OpenIncident | undefined,
  overview: Overview,
  { times, whole }: Feed,
): [...Remark, since: string] {
  const { now } = overview;
  const { detectedAt: began, severity } = events.find(isPage) ?? event;
  if (open) {
    const [handling, since] = [handlingOf(open, overview, times), openSince(open, now, times)];
    return [open.state, open.severity as Remark[1], handling ? `${handling} · open ${since}` : since];
  }
  if (outcome.state === "resolved") {
    const ago = whole ? "" : `, ${lengthOf(now - Date.parse(outcome.at))} ago`;
    const lasted = lengthOf(Date.parse(outcome.at) - Date.parse(began));
    return ["resolved", "good", `since ${times.full(Date.parse(outcome.at)).slice(0, 16)}${ago} · it lasted ${lasted}`];
  }
  if (outcome.state === "open") return ["open", severity, whole ? "still open at the end of the recording" : ""];
  return outcome.state === "unpaged"
    ? ["no page", "info", "it woke nobody"]
    : ["paged", severity, "its end is not on record"];
}

/** The alarm that an open incident is headed by: the one that the event told of, unless a graver one stands. */
export function headOf(event: Event, open: OpenIncident | undefined): StandingAlarm | undefined {
  const isOwn = ({ watch, kind, severity }: StandingAlarm): boolean =>
    watch === event.watch && kind === event.kind && severity === open?.severity;
  return open?.alarms.find(isOwn) ?? open?.alarms[0];
}

/** Whoever follows an old link must not take a trouble that is back for one that is over. */
function othersOf(incident: string, sensors: Sensor[], watch: string, { incidents }: Overview): HTMLElement[] {
  const names = sensors.flatMap(({ name }) => namesOf(name));
  const isAlike = (alarm: StandingAlarm): boolean =>
    alarm.watch === watch || alarm.channels.some((one) => names.includes(one));
  return incidents
    .filter(({ id, alarms }) => id !== incident && alarms.some(isAlike))
    .map(({ id, severity, summary }) =>
      link(`incident panel ${severity}`, id, element("b", "", "Another incident is open now:"), summary),
    );
}

/** What its sensors read now, and its other alarms that stand. */
export function presentOf(
  { event, events }: IncidentDetail,
  open: OpenIncident | undefined,
  overview: Overview,
  times: Times,
): Child[] {
  const { sensors, now } = overview;
  const names = new Set([event, ...(open?.alarms ?? events)].flatMap(({ channels }) => channels));
  const own = sensors.filter(({ name }) => namesOf(name).some((one) => names.has(one))).slice(0, MOST_READINGS);
  const readings = own.map((sensor) =>
    element(
      "p",
      sensor.isLate ? "late" : "",
      element("span", "soft", `${sensor.label ?? sensor.name} `, sensor.trouble && chip(...sensor.trouble)),
      element("b", "reading", readingOf(sensor)),
      element("span", "soft age", ageOf(sensor, now)),
    ),
  );
  const alarms = open?.alarms.filter((one) => one !== headOf(event, open) || one.pagesAt) ?? [];
  const line = ({ severity, summary, pagesAt }: StandingAlarm): HTMLElement =>
    element(
      "li",
      "",
      chip(severity, severity),
      ` ${summary}${pagesAt ? `; it pages at ${times.short(pagesAt, now)} if it still stands` : ""}`,
    );
  return [
    ...othersOf(event.incident, own, event.watch, overview),
    readings.length > 0 && element("div", "readings", ...readings),
    alarms.length > 0 &&
      element("div", "", element("h3", "", "Also standing"), element("ul", "alarms", ...alarms.map(line))),
  ];
}

function entryOf(event: Event, isShown: boolean, times: Times): HTMLElement {
  const { id, note, detectedAt, reason, severity, evidence } = event;
  const mark = markOf(event);
  const why =
    reason && (mark === "page" ? `Paged because ${REASONS[reason]}.` : !mark && `No page: ${REASONS[reason]}.`);
  const entry = link(
    severity,
    id,
    element(
      "span",
      "soft",
      times.full(Date.parse(detectedAt)),
      mark && chip(mark, mark === "page" ? severity : "good"),
    ),
    element("span", "", withoutNote(event)),
    note !== undefined && element("q", "", note),
    typeof evidence?.by === "string" && element("span", "soft", `By ${evidence.by}.`),
    why && element("span", "soft", why),
  );
  if (isShown) entry.setAttribute("aria-current", "true");
  return element("li", "", entry);
}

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
  return (
    rows.length > 0 &&
    element("section", "", element("h3", "", "Each sensor's part in it"), element("div", "weights", ...rows))
  );
}

/** Its events in order, beside what is known of the one that is shown. */
export function detailsOf(detail: IncidentDetail, times: Times): Child[] {
  const { event, explanation, events, leftOut } = detail;
  const facts = factsOf(detail, times.full);
  const entries = events.map((one) => entryOf(one, one.id === event.id, times));
  const gap =
    leftOut > 0 &&
    element("p", "soft", `${counted(leftOut, "event")} in the middle left out; \`sentinode events\` has them all.`);
  const explained =
    explanation &&
    element(
      "section",
      "explanation verdict",
      element("h3", "", `Explanation${explanation.verdict ? `: ${explanation.verdict}` : ""}`),
      element("p", "", times.sentenceOf(explanation)),
      factList(facts.explanation),
    );
  return [
    element("section", "", element("h3", "", "What happened"), element("ol", "timeline", ...entries), gap),
    element(
      "div",
      "",
      explained,
      element("section", "", element("h3", "", "The marked event"), factList(facts.event)),
      weightBars(event),
    ),
  ];
}
