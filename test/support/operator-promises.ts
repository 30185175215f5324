// What docs/operating.md promises of silences, reminders and acknowledgements. The page at a silence's end is a claim.
import { awakeBy, deviceOf, isDown, upBy } from "./stories.js";
import { silencesOf, silencesOver } from "./story-silences.js";

export const breach = (rule, step, words) => ({ rule, step, words });
export const numberOf = (id) => `#${id.split(":").at(-1)}`;

export function firstStep(from, until, isWrong) {
  for (let step = from; step < until; step++) if (isWrong(step)) return step;
  return undefined;
}

/** A page that fell due between two steps bears its own time. */
const dateOf = ({ dated, step }) => dated ?? step;
const remindOf = ({ operator }, watch) => operator.remind[watch] ?? operator.remind.all;

/** The incident's last page or reminder among these events, and whether it has been acknowledged since. */
function standingOf(events, id, isBefore) {
  const own = events.filter((event) => event.incident === id && isBefore(event));
  const lastNews = own.findLastIndex(({ page, reason }) => page && reason !== "reminder");
  return {
    last: own.findLast(({ page }) => page),
    isAcknowledged: own.findLastIndex(({ kind }) => kind === "acknowledged") > lastNews,
  };
}

/** What fell due up to the moment at which a silence begins may page at that step, if the agent was running. */
function* silencesHold({ story, events, pages, reminders }) {
  for (const page of [...pages, ...reminders]) {
    const hasBegun = ({ id, from }) => {
      if (page.step !== from) return page.step > from;
      const told = events.find(({ kind, evidence }) => kind === "silenced" && evidence.action === id);
      return isDown(story, from - 1) || told?.seq < page.seq;
    };
    const silence = silencesOver(story, page).find((one) => hasBegun(one) && page.step < one.until);
    if (silence) yield breach("silence-broken", page.step, `#${page.seq} pages in the silence ${silence.id}`);
  }
}

function* remindersAreCalledFor({ story, events, reminders }) {
  for (const reminder of reminders) {
    const { incident, seq, step, watch } = reminder;
    const { last, isAcknowledged } = standingOf(events, incident, (event) => event.seq < seq);
    const remind = remindOf(story, watch);
    if (isAcknowledged) yield breach("needless-reminder", step, `#${seq} follows an acknowledgement`);
    else if (!remind || !last || step < dateOf(last) + remind)
      yield breach("needless-reminder", step, `#${seq} is not due`);
  }
}

/** A trouble that has not paged by itself may be in any open incident of its device. */
function* remindersCome({ story, events, troubles, incidents }) {
  const told = events.filter(({ page, kind }) => page || kind === "acknowledged");
  for (const trouble of troubles) {
    const { type, channel, watch, device, from, claims } = trouble;
    const remind = remindOf(story, watch);
    const silences = silencesOf(story, trouble);
    const isAbout = (page) => page.step >= from && page.type === type && page.watch === (watch ?? channel);
    const isOverdue = ({ id }, step) => {
      const { last, isAcknowledged } = standingOf(told, id, (event) => event.step <= step);
      return !isAcknowledged && step >= dateOf(last) + remind;
    };
    const isForgotten = (step) => {
      if (awakeBy(story, step) > step || silences.some((one) => one.from <= step && step <= one.dueBy)) return false;
      const open = incidents.filter((one) => one.device === device && one.from <= step && step < one.until);
      const own = open.filter(({ pages }) => pages.some(isAbout));
      return open.length > 0 && (own.length > 0 ? own : open).every((one) => isOverdue(one, step));
    };
    for (const { what, seenBy, until } of remind ? claims : []) {
      const step = firstStep(seenBy + 1, until, isForgotten);
      if (step !== undefined) yield breach("dropped-reminder", step, `${what} stands, and its reminder is overdue`);
    }
  }
}

const KINDS = { ack: "acknowledged", silence: "silenced", unsilence: "silence-ended" };

/** An action is refused if what it is about is over, and `--accept` if there may be no change to accept. */
function mayBeRefused({ story, events, troubles }, { action, id, silence, incident, accept }, step) {
  if (action !== "ack") return story.operator.silences.find((one) => one.id === (silence ?? id)).until <= step;
  const own = events.filter((event) => event.incident === incident && event.step <= step);
  const isChanged = ({ type, channel, claims }) =>
    type === "change" &&
    own.some((event) => event.type === type && event.watch === channel) &&
    claims.some(({ seenBy, until }) => seenBy < step && step <= until);
  return own.some(({ resolved }) => resolved) || (accept && !troubles.some(isChanged));
}

function* actionsAreLogged(known) {
  for (const { step: asked, ...request } of known.actions) {
    const { id, action, note, incident } = request;
    const step = upBy(known.story, asked);
    const told = known.events.filter(({ evidence, kind }) => evidence?.action === id && kind !== "refused");
    const isRight = (event) =>
      event.kind === KINDS[action] &&
      event.step === step &&
      event.note === note &&
      (!incident || event.incident === incident);
    if (told.length === 1 ? !isRight(told[0]) : told.length > 1 || !mayBeRefused(known, request, step))
      yield breach("action", step, `${action} ${id} is not one event with its note`);
  }
}

/** Only a limit or a silent sensor keeps an accepted incident open. */
function* acceptingResolves({ accepted, troubles, incidents }) {
  for (const { step, incident: id } of accepted) {
    const { device, until } = incidents.find((one) => one.id === id);
    const mayStay = (one) => one.type !== "change" && one.device === device && one.from <= step && step <= one.calmBy;
    if (until > step && !troubles.some(mayStay))
      yield breach("unresolved", step, `incident ${numberOf(id)} is accepted, and still open`);
  }
}

function* statesAgree({ story, events, statuses = [] }) {
  for (const [i, { step: from, incidents }] of statuses.entries()) {
    for (const { id, state, alarms } of incidents) {
      const silences = alarms.map((alarm) => silencesOver(story, alarm));
      const isWrong = (step) => {
        const areAll = (isIn) => silences.every((all) => all.some((one) => one.from <= step && isIn(one)));
        if (isDown(story, step)) return false;
        if (state === "silenced") return !areAll(({ dueBy }) => step < dueBy);
        const { isAcknowledged } = standingOf(events, id, (event) => event.step <= step);
        return areAll(({ until }) => step < until) || state !== (isAcknowledged ? "acknowledged" : "open");
      };
      const step = firstStep(from, statuses[i + 1]?.step ?? from + 1, isWrong);
      if (step !== undefined) yield breach("state", step, `incident ${numberOf(id)} is wrongly listed as ${state}`);
    }
  }
}

/** The step and device of each `ack --accept` that was carried out. */
export function acceptedIn(story, events, actions) {
  return actions
    .filter(({ accept }) => accept)
    .flatMap(({ id }) => events.filter(({ kind, evidence }) => kind === "acknowledged" && evidence.action === id))
    .map(({ step, incident }) => {
      const { channels } = events.find((event) => event.incident === incident && event.page);
      return { step, incident, device: deviceOf(story, channels[0]) };
    });
}

export const OPERATOR_RULES = [
  ...[silencesHold, remindersAreCalledFor, remindersCome],
  ...[actionsAreLogged, acceptingResolves, statesAgree],
];
