// Holds what a subscriber heard against the story that was played. Each breach is `{ step, rule, words }`.
import { HOUR, MINUTE } from "../../src/model/duration.js";
import { acceptedIn, breach, firstStep, numberOf, OPERATOR_RULES } from "./operator-promises.js";
import { awakeBy, deviceOf, headingOf, heardBy, isDown, limitAt, linesOf, removedAt, USUAL } from "./stories.js";
import { silencesOver } from "./story-silences.js";
import { lengthOf, troublesOf } from "./story-troubles.js";

/** An alarm that begins within so many readings of a page may count as part of it. */
const TOGETHER_READINGS = 12;
/** A page so many readings after a channel's last trouble is put down to noise. A story may have one. */
const AFTERMATH_READINGS = 200;

/** A reminder has rules of its own, and is no page to these. */
const isReminder = ({ reason }, { operator }) => reason === "reminder" && operator !== undefined;

/** The incidents that paged, as `page` and `resolved` alone tell them. */
function incidentsOf(story, events, pages) {
  const incidents = new Map();
  for (const page of pages) {
    const { incident: id, step: from, channels } = page;
    const until = events.find(({ incident, resolved }) => resolved && incident === id)?.step ?? Infinity;
    if (!incidents.has(id)) incidents.set(id, { id, device: deviceOf(story, channels[0]), from, until, pages: [] });
    incidents.get(id).pages.push(page);
  }
  return [...incidents.values()];
}

const openAt = (incidents, step) => incidents.filter(({ from, until }) => from <= step && step < until);

/** The step at which the gap after an incident's page is over. */
function gapEndOf({ stepMs }, { pages }, page) {
  const firstMs = Math.max(15 * MINUTE, Math.min(10 * stepMs, HOUR));
  return page.step + Math.ceil(Math.min(firstMs * 4 ** pages.indexOf(page), 12 * HOUR) / stepMs);
}

const isNoise = ({ story, troubles }, { type, watch, channels, step }) =>
  type === "change" &&
  step < removedAt(story, watch) &&
  !troubles.some(
    ({ channel, from, overBy, calmBy }) =>
      channels.includes(channel) && step >= from && step <= Math.max(calmBy, overBy + AFTERMATH_READINGS),
  );

/** Promise 1. */
function* standingAlarmsArePaged({ troubles, incidents }) {
  for (const { device, claims } of troubles) {
    const own = incidents.filter((incident) => incident.device === device);
    for (const { what, seenBy, until } of claims) {
      const step = firstStep(seenBy, until, (step) => openAt(own, step).length === 0);
      if (step !== undefined) yield breach("unpaged", step, `${what} stands, in no open incident that has paged`);
    }
  }
}

/** While a level is on its way back, only a page that was held up may still come, and it tells of the fault. */
function isHeldUp({ story, incidents, pages }, { channel, fault, claims }, page) {
  const [before, after] = [page.before, page.after].map((regime) => Math.abs(regime?.mean - USUAL));
  if (after < before) return false;
  const isAbout = ({ type, channels, step }) =>
    type === "change" && channels.includes(channel) && step >= (fault.worseAt ?? fault.from);
  const incident = incidents.find(({ id }) => id === page.incident);
  const previous = incident.pages[incident.pages.indexOf(page) - 1];
  // An incident's first page can be so late only if the fault was hidden or excused until now.
  if (!previous) return claims.every(({ until }) => until < fault.until);
  return (
    pages.find(isAbout) === page ||
    Math.abs(page.step - heardBy(story, channel, gapEndOf(story, incident, previous), 1)) <= 2
  );
}

/** An alarm's one page at the end of a silence. That end comes before the step's readings. */
function isReleased({ story, pages }, { from, earliest = from, overBy }, page) {
  const isEarlier = (one) => one.watch === page.watch && one.type === page.type && one.seq < page.seq;
  const hasEnded = ({ until, dueBy }) =>
    page.step >= until && page.step <= dueBy && !pages.some((one) => isEarlier(one) && one.step >= until);
  return page.step >= earliest && page.step <= overBy && silencesOver(story, page).some(hasEnded);
}

function isCauseOf(known, trouble, page) {
  const { type, channel, watch, from, overBy, fault } = trouble;
  if (page.type !== type || !page.channels.includes(channel)) return false;
  if (isReleased(known, trouble, page)) return true;
  if (page.step < from || page.step >= overBy) return false;
  if (type === "health") return page.kind !== "recovered";
  if (type === "change") return !fault || page.step < fault.until || isHeldUp(known, trouble, page);
  const earlier = known.pages.filter((one) => one.watch === watch && one.step >= from && one.seq < page.seq);
  const isLoud = limitAt(known.story, watch, page.step)?.severity !== "info";
  return (
    page.watch === watch &&
    page.kind !== "cleared" &&
    isLoud &&
    page.step >= trouble.earliest &&
    earlier.length < trouble.mostPages
  );
}

/** Promise 2, widened: every page is for something that stands. */
function* recoveriesNeverPage(known) {
  const excused = known.pages.find((page) => isNoise(known, page));
  for (const page of known.pages) {
    const hasCause = page === excused || known.troubles.some((trouble) => isCauseOf(known, trouble, page));
    if (page.resolved || !hasCause)
      yield breach("needless-page", page.step, `#${page.seq} pages for a recovery, or for nothing new`);
  }
}

/** Each page of an incident that the alarm could have joined starts a new gap, which the alarm may have to wait for. */
function deadlineOf({ story, incidents, pages }, { channel, type, device }, { seenBy, owedFrom, patience }) {
  const awake = (step) => awakeBy(story, heardBy(type === "health" ? { ...story, gaps: [] } : story, channel, step, 3));
  let deadline = patience > 0 ? awake(seenBy + patience) : seenBy;
  for (const page of pages) {
    const incident = incidents.find(({ id }) => id === page.incident);
    if (page.step > deadline || incident.device !== device || incident.until < owedFrom) continue;
    deadline = Math.max(deadline, awake(gapEndOf(story, incident, page)));
  }
  return deadline;
}

/** One page may serve all that waits on a device. A limit's serves only its own channel, or what began with it. */
function serves({ story }, page, { channel, device }, { owedFrom, seenBy, isPrompt }) {
  if (deviceOf(story, page.channels[0]) !== device) return false;
  // Only a silence's end can put a channel's own page so shortly before its next trouble.
  const isAtEnd = () => silencesOver(story, page).some(({ until, dueBy }) => page.step >= until && page.step <= dueBy);
  if (page.channels.includes(channel)) return page.step >= owedFrom - (!isPrompt && isAtEnd() ? TOGETHER_READINGS : 0);
  return page.step >= owedFrom - TOGETHER_READINGS && (page.type !== "limit" || page.step <= seenBy);
}

/** Promise 3. A limit's page is not even delayed, nor is one at the end of a silence. */
function* noPageIsDropped(known) {
  for (const trouble of known.troubles) {
    for (const claim of trouble.claims.filter(({ owedFrom }) => owedFrom !== undefined)) {
      const isLimit = trouble.type === "limit";
      const deadline = isLimit || claim.isPrompt ? claim.seenBy : deadlineOf(known, trouble, claim);
      if (deadline >= claim.owedUntil) continue;
      const isFor = (page) =>
        isLimit ? page.watch === trouble.watch && page.step >= claim.owedFrom : serves(known, page, trouble, claim);
      if (!known.pages.some((page) => page.step <= deadline && isFor(page))) {
        yield breach("dropped-page", deadline, `${claim.what} still stands, and its page is overdue`);
      }
    }
  }
}

/** Promise 4. An alarm raised by noise has no recovery to wait for. */
function* incidentsEndOnce(known) {
  const { story, events, troubles, incidents } = known;
  const resolved = new Set();
  for (const { incident, type, seq, step, resolved: isLast } of events) {
    if (resolved.has(incident) && (type !== "explanation" || isLast)) {
      yield breach("after-resolved", step, `#${seq} follows the end of incident ${numberOf(incident)}`);
    }
    if (isLast) resolved.add(incident);
  }
  const length = lengthOf(story);
  for (const { id, device, from, until, pages } of incidents) {
    if (pages.some((page) => isNoise(known, page))) continue;
    const isCalm = (step) => !troubles.some((one) => one.device === device && one.from <= step && step < one.calmBy);
    const step = firstStep(from, Math.min(until, length), isCalm);
    if (step !== undefined) yield breach("unresolved", step, `all is calm, and incident ${numberOf(id)} is still open`);
  }
}

/** Promise 5. */
function* decisionsHaveReasons({ events }) {
  for (const { severity, familiar, page, reason, seq, step } of events) {
    const isDecision = severity !== "info" || familiar || page;
    if (isDecision && !/^[a-z][a-z-]*$/.test(reason ?? "")) yield breach("no-reason", step, `#${seq} names no rule`);
  }
}

/** The status lists the incidents that the events left open, with each alarm that stands and no limit that is over. */
function* statusAgrees({ story, troubles, incidents, statuses }) {
  const listedAt = (step) => statuses.findLast((status) => status.step <= step)?.incidents ?? [];
  const pagedAt = (step) => listedAt(step).filter(({ pages }) => pages > 0);
  const namesOf = (some) =>
    some
      .map(({ id }) => numberOf(id))
      .sort()
      .join(" ") || "none";
  const turns = [...statuses.map(({ step }) => step), ...incidents.flatMap(({ from, until }) => [from, until])];
  for (const step of new Set(turns.filter(Number.isFinite))) {
    const [listed, open] = [pagedAt(step), openAt(incidents, step)].map(namesOf);
    if (listed !== open) yield breach("status", step, `it lists ${listed}, and the events leave ${open} open`);
  }
  for (const { type, channel, watch, claims } of troubles) {
    for (const { what, seenBy, until, severity } of claims) {
      const isIt = (alarm) =>
        type === "limit"
          ? alarm.watch === watch && alarm.severity === severity
          : alarm.channels.includes(channel) &&
            !(alarm.watch in story.limits) &&
            (alarm.kind === "flapping" || (alarm.kind === "silent") === (type === "health"));
      const step = firstStep(seenBy, until, (step) => !pagedAt(step).some(({ alarms }) => alarms.some(isIt)));
      if (step !== undefined) yield breach("status", step, `${what} is in none of its paged incidents`);
    }
  }
  for (const watch of [...Object.keys(story.limits), ...story.channels.map(({ name }) => name)]) {
    const isOver = (step) =>
      watch in story.limits
        ? !troubles.some((one) => one.watch === watch && one.from <= step && step < one.overBy)
        : step > removedAt(story, watch) && !isDown(story, step) && !isDown(story, step - 1);
    // A channel's health goes by the same name as its watch.
    const isIt = (alarm) => alarm.watch === watch && (watch in story.limits || alarm.kind === "level");
    const step = firstStep(
      0,
      lengthOf(story),
      (step) => listedAt(step).some(({ alarms }) => alarms.some(isIt)) && isOver(step),
    );
    if (step !== undefined) yield breach("status", step, `it lists an alarm of ${watch} that is over`);
  }
}

/** Without `statuses`, only the events are judged. */
export function breachesOf(story, { events, statuses = undefined, judgedFalse = [], actions = [] }) {
  const pages = events.filter((event) => event.page && !isReminder(event, story));
  const accepted = acceptedIn(story, events, actions);
  const known = {
    ...{ story, events, statuses, pages, actions, accepted },
    troubles: troublesOf(story, judgedFalse, accepted),
    incidents: incidentsOf(story, events, pages),
    reminders: events.filter((event) => isReminder(event, story)),
  };
  const rules = [standingAlarmsArePaged, recoveriesNeverPage, noPageIsDropped, incidentsEndOnce, decisionsHaveReasons];
  if (statuses) rules.push(statusAgrees);
  if (story.operator) rules.push(...OPERATOR_RULES);
  return rules.flatMap((rule) => [...rule(known)]).sort((a, b) => a.step - b.step);
}

/** The story, the events and the first breaches of each rule, on one time line. */
export function reportOf(story, { events }, breaches) {
  const told = events
    .filter(({ type }) => type !== "explanation")
    .map(({ step, seq, incident, watch, kind, severity, reason, summary, ...event }) => {
      const marks = ["page", "resolved", "familiar"].filter((mark) => event[mark]).map((mark) => mark.toUpperCase());
      const head = [
        `#${seq} of ${numberOf(incident)}`,
        `${watch}/${kind}`,
        severity,
        ...marks,
        reason && `(${reason})`,
      ];
      return [step, `    ${head.filter(Boolean).join(" ")}: ${summary.slice(0, 60)}`];
    });
  const rules = [...new Set(breaches.map(({ rule }) => rule))].map((rule) => [
    rule,
    breaches.filter((one) => one.rule === rule),
  ]);
  const wrong = rules.flatMap(([rule, all]) =>
    all.slice(0, 3).map(({ step, words }) => [step, `!!! ${rule}: ${words}`]),
  );
  const lines = [...linesOf(story), ...told, ...wrong].sort(([a], [b]) => a - b);
  return [
    `${headingOf(story)}; ${rules.map(([rule, all]) => `${all.length} ${rule}`).join(", ")}`,
    `Play it alone with PROMISE_SEEDS=${story.seed}. The first column counts readings.`,
    ...lines.map(([step, words]) => `${String(step).padStart(6)} ${words}`),
  ].join("\n");
}
