// Seeded stories of what befalls a gateway. Every moment is a step, counted in readings from the story's start.
import { Random } from "../../src/math/random.js";
import { DAY, formatDuration, MINUTE, SECOND } from "../../src/model/duration.js";
import { drawOperator, operatorLinesOf } from "./story-operator.js";

export const USUAL = 32;
export const CONTACT = "door";
export const RUNNING = "running";
const NOISE = 0.3;
/** A fault moves the level this far, and as far again when it gets worse. */
const DEPTH = 12;
/** After a restart the sources get this long to speak, before anything pages by the clock alone. */
const FIRST_WORD_MS = 10 * SECOND;

/**
 * In steps: `lead` is the calm before the first fault, and faults begin within `span` after it. A `long` stay or pause
 * outlasts an incident's first gap, and `mostStay` keeps a fault under a day.
 */
const EACH_SECOND = { stepMs: SECOND, lead: [250, 400], long: [1000, 1500], span: 3000, mostStay: Infinity };
const EACH_MINUTE = { stepMs: MINUTE, lead: [200, 300], long: [90, 200], span: 600, mostStay: Infinity };
const EACH_TEN_MINUTES = { stepMs: 10 * MINUTE, lead: [200, 300], long: [60, 160], span: 350, mostStay: 45 };
const grown = (pace, days) => ({ ...pace, lead: [days, days + 0.5].map((n) => (n * DAY) / pace.stepMs) });

/** The cheap ones come more often. */
const PACES = [
  grown(EACH_TEN_MINUTES, 4),
  EACH_MINUTE,
  EACH_SECOND,
  EACH_TEN_MINUTES,
  EACH_MINUTE,
  grown(EACH_MINUTE, 2),
  EACH_SECOND,
  EACH_MINUTE,
];

/** Days of readings each second take as long as twenty other stories, so only every hundredth seed has them. */
const paceOf = (seed) => (seed % 100 === 0 ? grown(EACH_SECOND, 1.1) : PACES[seed % PACES.length]);

function diceOf(seed) {
  const random = new Random(seed);
  return {
    chance: (share) => random.uniform() < share,
    between: (least, most) => Math.round(least + random.uniform() * (most - least)),
    pick: (items) => items[random.integer(items.length)],
  };
}

/** A fault begins at `from`, may double at `worseAt`, and recovers from `until` to `backAt`. */
function drawFaults({ chance, between, pick }, pace, channel, lead, otherFaults) {
  const isRestless = chance(0.2);
  const length = () => (isRestless || chance(0.5) ? between(25, 70) : between(...pace.long));
  const stay = () => Math.min(length(), pace.mostStay);
  const faults = [];
  let from = otherFaults.length > 0 && chance(0.25) ? pick(otherFaults).from : lead + between(0, pace.span / 3);
  for (let left = isRestless ? between(4, 6) : between(1, 3); left > 0 && from < lead + pace.span; left--) {
    const worseAt = chance(0.3) ? from + stay() : undefined;
    const isLasting = isRestless && left === 1 && chance(0.5);
    const until = (worseAt ?? from) + (isLasting ? Math.min(2 * pace.long[1], 2 * pace.mostStay) : stay());
    const backAt = until + (chance(0.35) ? between(20, Math.min(120, pace.mostStay)) : 0);
    faults.push({ channel, from, worseAt, until, backAt });
    from = backAt + length() + between(0, 20);
  }
  return faults;
}

/** Spans that neither touch nor overlap, each near a moment that `moment` draws. */
function drawSpans(count, moment, length) {
  const spans = [];
  for (const from of Array.from({ length: count }, moment).sort((a, b) => a - b)) {
    if (from > (spans.at(-1)?.until ?? 0) + 2) spans.push({ from, until: from + length() });
  }
  return spans;
}

function drawLimits({ chance, pick }, stepMs, { name, sign }) {
  const options = () => ({
    severity: pick(["warning", "warning", "critical", "critical", "info"]),
    // Between two readings, so that only the clock can tell when it is over.
    forMs: pick([0, 5.5 * stepMs]),
  });
  return {
    ...(chance(0.7) && { bound: { channel: name, sign, threshold: USUAL + sign * 6, hysteresis: 2, ...options() } }),
    ...(chance(0.7) && { ajar: { channel: CONTACT, sign: 1, threshold: 0.5, hysteresis: 0, ...options() } }),
  };
}

function drawReloads({ chance, between, pick }, { limits, channels, watching, faults, openings }, moment) {
  const edits = [{}];
  for (const watch of Object.keys(limits)) {
    edits.push({ watch, severity: "critical" }, { watch, severity: pick(["warning", "info"]) });
    edits.push({ watch, isRemoved: true });
  }
  // Thresholds that a fault still passes, and one that only a worse fault does.
  for (const away of limits.bound ? [4, 9, 18] : []) {
    edits.push({ watch: "bound", threshold: USUAL + limits.bound.sign * away });
  }
  // A default would take the place of a watch that is removed, and a limit would keep its companions.
  const spare = channels.filter(({ name }) => name !== limits.bound?.channel);
  if (watching !== "defaults") edits.push({ watch: pick(spare).name, isRemoved: true });
  const passed = { bound: faults.filter(({ channel }) => channel === limits.bound?.channel), ajar: openings };
  const placed = (edit) => {
    const span = passed[edit.watch] && chance(0.7) && pick(passed[edit.watch]);
    return { at: span ? between(span.from, span.until) : moment(), ...edit };
  };
  const drawn = Array.from({ length: between(0, 5) }, () => placed(pick(edits)));
  for (const [watch, { severity }] of Object.entries(limits)) {
    if (severity === "info") drawn.push(placed({ watch, severity: "critical" }));
  }
  drawn.sort((a, b) => a.at - b.at);
  return drawn.filter(({ watch }, i) => !drawn.slice(0, i).some((one) => one.isRemoved && one.watch === watch));
}

function drawStory(seed, dice) {
  const { chance, between, pick } = dice;
  const pace = paceOf(seed);
  const { stepMs } = pace;
  const lead = between(...pace.lead);
  const devices = [["pump", ["flow", "head", "load"].slice(0, between(2, 3))]];
  if (chance(0.4)) devices.push(["tank", ["depth", "warmth"]]);
  const channels = devices.flatMap(([device, names]) =>
    names.map((name) => ({ name, device, sign: pick([-1, -1, 1]) })),
  );
  const faults = [];
  for (const { name } of channels) {
    if (faults.length === 0 || chance(0.7)) faults.push(...drawFaults(dice, pace, name, lead, faults));
  }
  const turns = faults.flatMap(({ from, worseAt = from, until, backAt }) => [from, worseAt, until, backAt]);
  // Most of what can go wrong does so within a few readings of a turn.
  const moment = () => (chance(0.6) ? pick(turns) + between(-4, 12) : between(lead, Math.max(...turns)));

  const limits = drawLimits(dice, stepMs, channels[0]);
  const openings = limits.ajar
    ? drawSpans(between(1, 6), moment, () => pick([1, 3, between(10, 20), between(20, 60)]))
    : [];
  turns.push(...openings.flatMap(({ from, until }) => [from, until]));
  const silentAfterMs = Math.max(2 * MINUTE, 10 * stepMs);
  const gapLength = () => Math.round((silentAfterMs / stepMs) * pick([0.5, 2, 3, stepMs < 10 * MINUTE ? 10 : 4]));
  const mute = pick(channels).name;
  const gaps = drawSpans(pick([0, 1, 2, 2, 5]), moment, gapLength).map((span) => ({ channel: mute, ...span }));
  turns.push(...gaps.flatMap(({ from, until }) => [from + silentAfterMs / stepMs, until]));
  const watching = ["companions", "bare", "defaults"][seed % 3];
  const reloads = drawReloads(dice, { limits, channels, watching, faults, openings }, moment);
  turns.push(...reloads.map(({ at }) => at));
  // A contact does not repeat itself after a restart, so only the store can remember its last move.
  const moves = openings.flatMap(({ from, until }) => (until - from < 10 ? until : from));
  const killMoment = () => (moves.length > 0 && chance(0.4) ? pick(moves) + between(1, 4) : moment());
  return {
    ...{ seed, stepMs, silentAfterMs, watching, channels, limits, faults, openings, gaps, reloads },
    isMetered: (seed + Math.floor(seed / PACES.length)) % 2 === 0,
    kills: drawSpans(between(0, 5), killMoment, () => pick([0, 0, 2, between(5, 25)])),
    verdicts: Array.from({ length: pick([0, 0, 1, 2]) }, () => ({
      at: pick(faults).from + between(10, 150),
      verdict: pick(["real", "false"]),
    })),
  };
}

/**
 * The first channel's machine `stops`, and then reads 0. The channel is watched only while RUNNING is 1, which is told
 * `within` its reading, in a message just `before` or `after` that, or `on change`.
 */
function drawCondition({ chance, between, pick }, { stepMs, channels: [{ name }], faults, gaps, kills, reloads }) {
  const own = faults.filter(({ channel }) => channel === name);
  const turns = [...own.flatMap(({ from, until }) => [from, until]), ...kills.map(({ from }) => from)];
  turns.push(...reloads.map(({ at }) => at));
  const moment = () => (chance(0.7) ? pick(turns) + between(-8, 6) : between(100, Math.max(...turns)));
  const stops = drawSpans(between(3, 9), moment, () => pick([1, 4, between(8, 20), between(20, 40)]));
  // Runs that are shorter than any `for`, right through a fault.
  const { from, until } = pick(own);
  const bursts = Array.from({ length: chance(0.5) ? Math.min(6, Math.floor((until - from) / 9)) : 0 }, (_, i) => ({
    from: from + 3 + 9 * i,
    until: from + 9 * (i + 1),
  }));
  const isApart = (a, b) => a.until + 2 < b.from || b.until + 2 < a.from;
  return {
    channel: name,
    told: pick(["within", "before", "after", stepMs >= MINUTE ? "on change" : "after"]),
    // A meter that falls silent at 0 is rightly taken to read 0 still.
    stops: [...bursts, ...stops.filter((stop) => bursts.every((burst) => isApart(stop, burst)))].filter((stop) =>
      gaps.every((gap) => gap.channel !== name || isApart(stop, gap)),
    ),
  };
}

/** A level that lasts a day may be accepted as usual, and then nobody can say whether its return is a recovery. */
function endsEachFaultWithinADay(story) {
  return story.faults.every(
    ({ channel, from, backAt }) => (heardBy(story, channel, backAt, 15) - from) * story.stepMs < DAY,
  );
}

export function storyOf(seed) {
  const dice = diceOf(seed);
  for (;;) {
    const story = drawStory(seed, dice);
    if (seed % 5 < 2) story.condition = drawCondition(dice, story);
    if (!endsEachFaultWithinADay(story)) continue;
    if (seed % 7 < 4) story.operator = drawOperator(dice, story);
    return story;
  }
}

export const isWithin = ({ from, until }, step) => step >= from && step < until;
export const isDown = ({ kills }, step) => kills.some((kill) => isWithin(kill, step));
export const isKilledAt = ({ kills }, step) => kills.some(({ from }) => from === step);

/** The first step from this one on at which the agent runs. */
export const upBy = ({ kills }, step) => kills.find((kill) => isWithin(kill, step))?.until ?? step;

/** The first step from this one on at which it also goes by the clock. */
export function awakeBy({ kills, stepMs }, step) {
  const patience = Math.ceil(FIRST_WORD_MS / stepMs);
  return kills.reduce((at, { from, until }) => (at >= from ? Math.max(at, until + patience) : at), step);
}

export const isStopped = ({ condition }, channel, step) =>
  condition !== undefined && condition.channel === channel && condition.stops.some((stop) => isWithin(stop, step));

/** The step at which the channel's machine has run for so many steps since `from`. */
export function runBy(story, channel, from, count) {
  let step = from;
  for (let left = count; left > 0; ) if (!isStopped(story, channel, ++step)) left -= 1;
  return step;
}

export const isHeard = (story, channel, step) =>
  !isDown(story, step) && !story.gaps.some((gap) => gap.channel === channel && isWithin(gap, step));

/** The step by which one run of the agent has had so many of the channel's readings in a row to judge, from `from` on. */
export function heardBy(story, channel, from, count) {
  for (let step = from, run = 0; ; step++) {
    if (isKilledAt(story, step)) run = 0;
    run = isHeard(story, channel, step) && !isStopped(story, channel, step) ? run + 1 : 0;
    if (run >= count) return step;
  }
}

/** The contact is on the first device. */
export const deviceOf = ({ channels }, channel) =>
  channel === CONTACT ? channels[0].device : channels.find(({ name }) => name === channel)?.device;

/** The channel's value at each step, whether it is heard or not. */
export function valuesOf(story, channel, length) {
  if (channel === CONTACT) {
    return Array.from({ length }, (_, step) => Number(story.openings.some((span) => isWithin(span, step))));
  }
  const index = story.channels.findIndex(({ name }) => name === channel);
  const random = new Random(story.seed * 16 + index + 2 ** 30);
  const depthAt = (step) => {
    const fault = story.faults.find((one) => one.channel === channel && step >= one.from && step < one.backAt);
    if (!fault) return 0;
    const left = step < fault.until ? 1 : (fault.backAt - step) / (fault.backAt - fault.until);
    return (step >= fault.worseAt ? 2 : 1) * DEPTH * left;
  };
  const { sign } = story.channels[index];
  return Array.from({ length }, (_, step) =>
    Number(((isStopped(story, channel, step) ? 0 : USUAL + sign * depthAt(step)) + NOISE * random.normal()).toFixed(2)),
  );
}

/** A limit's options as the file has them at this step. Undefined once it is removed. */
export function limitAt({ limits, reloads }, watch, step) {
  const limit = Object.assign({}, limits[watch], ...reloads.filter((one) => one.watch === watch && one.at <= step));
  return limit.isRemoved ? undefined : limit;
}

export const removedAt = ({ reloads }, watch) =>
  reloads.find((one) => one.watch === watch && one.isRemoved)?.at ?? Infinity;

export function headingOf({ seed, stepMs, faults, watching, isMetered, condition, operator }) {
  const when = condition ? `, with a condition told ${condition.told}` : "";
  const age = formatDuration(Math.min(...faults.map(({ from }) => from)) * stepMs);
  return `seed ${seed}: each ${formatDuration(stepMs)}, ${age} old, ${watching}, ${isMetered ? "metered" : "plain"}${when}${operator ? ", with an operator" : ""}`;
}

/** What happens, as `[step, words]`. */
export function linesOf(story) {
  const span = (begins, ends, { from, until }) => [
    [from, begins],
    [until, ends],
  ];
  const limits = Object.entries(story.limits).map(([watch, { channel, sign, threshold, forMs, severity }]) => {
    const side = sign > 0 ? "above" : "below";
    return [0, `limit ${watch}: ${channel} ${side} ${threshold} for ${forMs / story.stepMs} steps, ${severity}`];
  });
  const editOf = ({ watch, isRemoved, severity, threshold }) =>
    watch ? `${watch} is ${isRemoved ? "removed" : `set to ${severity ?? threshold}`}` : "an unrelated edit";
  return [
    [0, story.channels.map(({ name, device }) => `${name} (${device})`).join(", ")],
    ...limits,
    ...story.faults.flatMap(({ channel, from, worseAt, until, backAt }) => [
      [from, `${channel} fails`],
      ...(worseAt === undefined ? [] : [[worseAt, `${channel} gets worse`]]),
      ...(backAt > until ? [[until, `${channel} begins to recover`]] : []),
      [backAt, `${channel} is back`],
    ]),
    ...story.openings.flatMap((one) => span(`${CONTACT} opens`, `${CONTACT} closes`, one)),
    ...story.gaps.flatMap((one) => span(`${one.channel} falls silent`, `${one.channel} speaks again`, one)),
    ...(story.condition?.stops ?? []).flatMap((one) => span("the machine stops", "the machine starts", one)),
    ...story.kills.flatMap((one) => span("kill", "start", one)),
    ...story.reloads.map((one) => [one.at, `reload: ${editOf(one)}`]),
    ...story.verdicts.map(({ at, verdict }) => [at, `the last page of a change is judged ${verdict}`]),
    ...operatorLinesOf(story),
  ];
}
