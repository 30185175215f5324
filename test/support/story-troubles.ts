// What a story obliges the agent to say, and what it allows. It is worked out from the story alone.
//
// A trouble may be reported from `from` to `overBy`, and may keep an incident open until `calmBy`. Each of its `claims`
// must be in a paged incident from `seenBy` to `until`. A claim with `owedFrom` also needs a page of its own.
import { DAY, HOUR } from "../../src/model/duration.js";
import {
  awakeBy,
  CONTACT,
  deviceOf,
  heardBy,
  isDown,
  isHeard,
  isKilledAt,
  isStopped,
  limitAt,
  removedAt,
  runBy,
  valuesOf,
} from "./stories.js";
import { claimsAround, silencesOf } from "./story-silences.js";

/** Readings in a row within which a step of 40 σ is found, and its end. */
const DETECTION_READINGS = 20;
const RECOVERY_READINGS = 40;
/** The `unusual` companion speaks from a channel's second day, and its longest window is a day. */
const LINGER_MS = 30 * HOUR;
/** From this occasion on, an alarm is flapping, and after its channel's first day a change may be familiar. */
const HABIT = 4;
const LONGEST_HOLD_MS = 36 * HOUR;
/** A verdict is on what the device did for so many readings. */
const SIGNATURE_READINGS = 128;

const stepsIn = ({ stepMs }, ms) => Math.ceil(ms / stepMs);

/** A flapping alarm pages once more, and then only when it stays three times as long as it ever has. */
function patienceAfter(earlier) {
  if (earlier.length < HABIT) return 0;
  return 3 * Math.max(...earlier.map(({ unbrokenFrom, overBy }) => overBy - unbrokenFrom));
}

/** An alarm whose pause was too short to notice is, to the agent, one long alarm. */
function withPast(earlier, trouble) {
  const last = earlier.at(-1);
  const isDistinct = !last || last.overBy < trouble.from;
  return { ...trouble, isDistinct, unbrokenFrom: isDistinct ? trouble.from : last.unbrokenFrom };
}

function levelTroubles(story, channel, judgedFalse, accepted) {
  const faults = story.faults.filter((fault) => fault.channel === channel);
  const blindAt = removedAt(story, channel);
  const mutes = judgedFalse.filter(
    ({ step, channels }) =>
      deviceOf(story, channels[0]) === deviceOf(story, channel) && faults[0]?.from < step + SIGNATURE_READINGS,
  );
  const excusedAt = Math.min(blindAt, ...mutes.map(({ step }) => step));
  const troubles = [];
  let changes = 0;
  for (const fault of faults.filter(({ from }) => from < blindAt)) {
    const { from, worseAt, until, backAt } = fault;
    const seenAfter = (step) => heardBy(story, channel, step, DETECTION_READINGS);
    const recoveredBy = heardBy(story, channel, backAt, RECOVERY_READINGS);
    const overBy = blindAt < recoveredBy ? heardBy(story, channel, blindAt, 2) : recoveredBy;
    const trouble = withPast(troubles, {
      type: "change",
      channel,
      from,
      seenBy: seenAfter(from),
      overBy,
      fault,
      claims: [],
    });
    const patience = patienceAfter(troubles);
    for (const step of worseAt === undefined ? [from] : [from, worseAt]) {
      const seenBy = seenAfter(step);
      const mayBeFamiliar = ++changes >= HABIT && seenBy * story.stepMs >= DAY;
      const isFirst = step === from;
      const isNews = trouble.isDistinct && (isFirst || trouble.seenBy < step);
      if (mayBeFamiliar || seenBy >= until || !(isFirst || trouble.claims.length > 0)) continue;
      const acceptedAt = (since) =>
        accepted.find((one) => one.device === deviceOf(story, channel) && one.step >= since)?.step ?? Infinity;
      const endsAt = Math.min(excusedAt, acceptedAt(isFirst ? trouble.unbrokenFrom : step));
      const isFurther = acceptedAt(trouble.unbrokenFrom) < step;
      trouble.claims.push({
        what: `${channel}'s ${isFirst ? "fault" : "worse level"} of step ${step}`,
        from: step,
        seenBy,
        // Halfway back, the level is still 20 σ away, unless that is where it was accepted.
        until: Math.min(endsAt, isFurther ? until : Math.floor((until + backAt) / 2)),
        ...(isNews && { owedFrom: step, owedUntil: Math.min(endsAt, until), patience }),
      });
    }
    troubles.push(trouble);
  }
  return troubles;
}

function silenceTroubles(story) {
  const troubles = [];
  for (const { channel, from, until } of story.gaps) {
    // Only listening time counts, and a kill may lose what had been counted.
    const seenBy = heardBy(
      { ...story, gaps: [], condition: undefined },
      channel,
      from,
      stepsIn(story, story.silentAfterMs) + 3,
    );
    const trouble = withPast(troubles, {
      type: "health",
      channel,
      from,
      seenBy,
      overBy: heardBy(story, channel, until, 2),
    });
    const isFaulty = story.faults.some(
      (one) => one.channel === channel && one.from < seenBy && from < one.backAt + RECOVERY_READINGS,
    );
    const owed = trouble.isDistinct &&
      !isFaulty && { owedFrom: from, owedUntil: until, patience: patienceAfter(troubles) };
    troubles.push({ ...trouble, claims: [{ what: `${channel}'s silence of step ${from}`, seenBy, until, ...owed }] });
  }
  return troubles;
}

/** An open contact obliges only its limit, but the other watches may notice it. */
function contactTroubles(story) {
  return (story.watching === "bare" ? [] : story.openings).map(({ from, until }) => {
    const [seenBy, overBy] = [from, until].map((step) => heardBy(story, CONTACT, step, 1));
    return { type: "change", channel: CONTACT, from, seenBy, overBy, claims: [] };
  });
}

/**
 * A trouble runs from a reading past the limit to one that is back by the hysteresis. An edit ends its claim, since the
 * agent may begin afresh. A kill, a gap or a reading inside the limit starts `for` again. A stop of the machine
 * ends nothing, and does not count towards `for`.
 */
function limitTroubles(story, watch, length) {
  const { channel, forMs } = story.limits[watch];
  const values = valuesOf(story, channel, length);
  const hold = stepsIn(story, forMs);
  // What a contact does not vouch for at once is judged a step later.
  const lag = Number(story.condition?.channel === channel && story.condition.told === "on change");
  const troubles = [];
  let [trouble, claim, owedFrom] = [];
  const endClaim = (step) => {
    if (claim && claim.seenBy < step) {
      trouble.claims.push({ ...claim, until: step, owedFrom });
      owedFrom = undefined;
    }
    claim = undefined;
  };
  for (let step = 0; step < length; step++) {
    const limit = limitAt(story, watch, step);
    const isEdited = trouble && story.reloads.some((one) => one.watch === watch && one.at === step);
    const excess = limit ? limit.sign * (values[step] - limit.threshold) : -Infinity;
    const isRead = isHeard(story, channel, step);
    if (isEdited) {
      endClaim(step);
      trouble.mostPages += 1;
      if (limitAt(story, watch, step - 1).severity === "info") owedFrom ??= step;
    }
    const isResting = isStopped(story, channel, step);
    const isBroken = !isRead || isKilledAt(story, step) || (excess <= 0 && !isResting);
    if (claim && step <= claim.seenBy && isBroken) claim = undefined;
    if (!isRead || isResting) continue;
    if (trouble && (!limit || excess <= -limit.hysteresis)) {
      endClaim(step);
      trouble.overBy = trouble.mostPages > 1 || lag > 0 ? heardBy(story, channel, step, 2) : step;
      trouble = undefined;
    }
    if (excess <= 0) continue;
    if (!trouble) {
      // What was committed before a kill may hold an earlier crossing, which the agent cannot know to have ended.
      const isBlurred =
        channel !== CONTACT &&
        troubles.length > 0 &&
        story.kills.some(({ until }) => until >= step && until <= step + hold);
      // The readings before an edit may count towards the new threshold's `for`.
      const isMoved = story.reloads.some((one) => one.watch === watch && heardBy(story, channel, one.at, 1) === step);
      trouble = {
        type: "limit",
        watch,
        channel,
        from: step,
        earliest: isBlurred || isMoved || hold === 0 ? step : runBy(story, channel, step, hold - 1) + 1,
        mostPages: 1,
        claims: [],
      };
      owedFrom = troubles.at(-1)?.overBy >= step ? undefined : step;
      troubles.push(trouble);
    }
    if (claim || limit.severity === "info") continue;
    const isAtOnce = hold === 0 && step === trouble.from && !story.reloads.some(({ at }) => at === step);
    const dueAt = runBy(story, channel, step, hold + (isAtOnce ? 0 : 1));
    claim = {
      what: `the limit ${watch}, passed at step ${trouble.from},`,
      severity: limit.severity,
      // A contact does not repeat itself, so only the clock can end its `for`.
      seenBy: channel === CONTACT && hold > 0 ? awakeBy(story, dueAt) : dueAt,
    };
  }
  return troubles;
}

/** How long a flapping alarm may hold its incident open after the last of these occasions. */
function holdAfter(story, occasions) {
  if (occasions.length < HABIT) return 0;
  const silencesIn = (one) =>
    silencesOf(story, one).filter(({ from, dueBy }) => from < one.overBy && dueBy >= one.from);
  const isNoticed = (one) => one.claims.some(({ seenBy, until }) => seenBy < until) && silencesIn(one).length === 0;
  // An occasion that the agent may have missed joins the pauses on either side of it.
  const pauses = occasions.slice(1).map((one, i) => {
    const last = occasions.slice(0, i + 1).findLast(isNoticed) ?? occasions[0];
    return (silencesIn(one).length > 0 ? one.overBy : one.seenBy) - (last.fault?.until ?? last.from);
  });
  return Math.min(2 * Math.max(0, ...pauses), stepsIn(story, LONGEST_HOLD_MS)) + 2;
}

/** How long after a trouble's end its incident may stay open. */
function afterlifeOf(story, trouble, troubles) {
  if (trouble.type === "limit") return 0;
  const ofDevice = troubles
    .filter(({ type, device, from }) => type === trouble.type && device === trouble.device && from <= trouble.from)
    .sort((a, b) => a.from - b.from);
  const ofChannel = ofDevice.filter(({ channel }) => channel === trouble.channel);
  // The default watches include one on the whole device, to which every channel's fault is the same alarm.
  const held = Math.max(holdAfter(story, ofChannel), story.watching === "defaults" ? holdAfter(story, ofDevice) : 0);
  const lingers = trouble.type === "change" && story.watching !== "bare" && trouble.overBy * story.stepMs >= DAY;
  return held + (lingers ? stepsIn(story, LINGER_MS) : 0);
}

function lastTurnOf({ faults, openings, gaps, kills, reloads, verdicts, condition, operator }) {
  const spans = [
    ...faults,
    ...openings,
    ...gaps,
    ...kills,
    ...(condition?.stops ?? []),
    ...(operator?.silences ?? []),
  ].map(({ until, backAt = until }) => backAt);
  return Math.max(...spans, ...[...reloads, ...verdicts, ...(operator?.acks ?? [])].map(({ at }) => at));
}

/** `judgedFalse` has the step of each such verdict, and the channels of the page that it was on. `accepted` has a step and a device. */
export function troublesOf(story, judgedFalse = [], accepted = []) {
  const troubles = [
    ...story.channels.flatMap(({ name }) => levelTroubles(story, name, judgedFalse, accepted)),
    ...silenceTroubles(story),
    ...contactTroubles(story),
    ...Object.keys(story.limits).flatMap((watch) => limitTroubles(story, watch, lastTurnOf(story) + 3)),
  ].map((trouble) => ({ ...trouble, device: deviceOf(story, trouble.channel) }));
  return troubles.map((trouble) => {
    let calmBy = trouble.overBy + afterlifeOf(story, trouble, troubles);
    while (isDown(story, calmBy)) calmBy += 1;
    return { ...trouble, calmBy, claims: claimsAround(story, trouble, DETECTION_READINGS) };
  });
}

/** The steps to play, so that the story ends well after every incident must have, whichever pages are judged false. */
export function lengthOf(story) {
  const judgedFalse = story.verdicts
    .filter(({ verdict }) => verdict === "false")
    .flatMap(({ at }) => story.channels.map(({ name }) => ({ step: at, channels: [name] })));
  const ends = troublesOf(story, judgedFalse).map(({ calmBy }) => calmBy);
  return Math.max(lastTurnOf(story), ...ends) + RECOVERY_READINGS;
}
