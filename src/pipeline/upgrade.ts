/**
 * The one place where older checkpoints are converted. A state's layout is its class's `state`, so a
 * change to that adds a step here. Steps work on plain data, and never use today's classes.
 */

import type { Checkpoint } from "../model/checkpoint.js";
import { withoutBounds } from "./fingerprint.js";
import { upgradeUnusual } from "./upgrade-memory.js";

// biome-ignore lint/suspicious/noExplicitAny: an older layout has no type any more, and `restore` checks the result
type State = any;

/** From one version to the next. A step leaves the state that it is given as it was. */
interface Step {
  pipeline?(state: State): State;
  /** By the watch's type: converts the detector's own state. */
  watches?: Record<string, (state: State) => State>;
  explainer?(state: State): State;
  /** By the watch's type: defaults that were part of the fingerprint before this step. */
  fingerprinted?: Record<string, object>;
}

/** A sensor was of both kinds at once, with a flag to say which of its fields counted. */
function splitSensor({ yesNo, baseline, tracking, levels, reading, ...ofYesNo }: State): State {
  const shared = { baseline, tracking };
  return yesNo
    ? { kind: "yes/no", ...shared, ...ofYesNo, readings: levels.readings }
    : { kind: "level", ...shared, levels, reading };
}

/** A source's last incident becomes the trouble of its one device. */
function troublesOf(incidents: Map<string, State>): Map<string, State> {
  return new Map(
    [...incidents].map(([source, { id, opened, onset }]) => [
      `${source}\0`,
      { incident: id, pagedAt: opened, onset, isCritical: false, gapMs: 0, last: opened },
    ]),
  );
}

/** The limits among release 1's bursts of alarms, so that one which stands keeps its incident. */
const limitsOf = (spells: Map<string, State>): Map<string, State> =>
  new Map(
    [...spells]
      .filter(([key]) => key.startsWith("limit\0"))
      .map(([key, { incident, last }]) => [key, { incident, last }]),
  );

/** The pager's parts, by incident. A part was `channel`, `limit` or `health`, and a name. */
function inheritedFrom({ troubles, parts }: State, offset: number): State[] {
  const incidents = new Map<string, State>();
  for (const [key, { incident: id, last, from, told }] of parts as Map<string, State>) {
    const [scope, name] = key.split("\0");
    const { pagedAt = last, isCritical = false } = [...troubles.values()].find((one) => one.incident === id) ?? {};
    const since = new Date(pagedAt + offset).toISOString();
    const incident = incidents.get(id) ?? { id, since, severity: isCritical ? "critical" : "warning", alarms: [] };
    incident.alarms.push(scope === "channel" ? { channel: name, from, told } : { watch: name });
    incidents.set(id, incident);
  }
  return [...incidents.values()];
}

function troubleOf([key, trouble]: [string, State], channels: State[]): [string, State] {
  const [scope, name] = key.split("\0");
  if (scope !== "channel") return [key, { ...trouble, source: name }];
  const source = channels.find((one) => one.name === name)?.source ?? "";
  return [trouble.kind === "out-of-range" ? `${key}\0misreading` : key, { ...trouble, source, channel: name }];
}

/** An alarm that does not stand. */
const excursion = (): State => ({
  ...{
    home: 0,
    told: 0,
    level: 0,
    noise: 0,
    since: 0,
    firstSeen: Number.NaN,
    former: 0,
    formerUntil: -Infinity,
    rampFrom: 0,
    rampAt: -Infinity,
  },
});

/** The fields that release 1 did not have for a channel, as they begin. */
const NATURE = {
  ...{ role: "measurement", hint: "" },
  total: {
    ...{ rate: Number.NaN, isTotal: false, score: 0, value: Number.NaN, time: Number.NaN, hasFallen: false },
    ...{ risesInARow: 0, idle: 0, readings: 0, rise: 0, ms: 0, ones: 0 },
  },
  angle: {
    hasWrapped: false,
    isSigned: false,
    fits: false,
    unwrapped: Number.NaN,
    isOff: false,
    centre: Number.NaN,
    last: Number.NaN,
  },
};
const ALTERNATION = { recent: new Float64Array(4), count: 0, jumpsBack: 0, finest: 1, isTold: false };

const rhythmOf = (rhythm: State): State => ({ ...rhythm, doubtfulPause: 0, absences: { past: [] } });

/** A total believed its last reading, and gave a rate at each. */
function totalOf({ value, time, hasFallen: _, ...total }: State): State {
  const none = Number.NaN;
  const usualRise = total.rise / total.readings || none;
  const doubt = { former: none, formerTime: none, misread: none, doubts: 0, doubtedAt: 0, rises: 0 };
  return {
    ...{ ...total, misreadAt: -Infinity, wasStill: false },
    good: { value, time, last: value, usualRise, ...doubt },
    updates: { wasPeriodic: false, periodMs: none, score: 0, movedAt: none, lastRise: none, countedTo: time },
  };
}

/** Readings that were out of range go on as one outage, which a few good ones end. */
function channelOf({ nature = NATURE, rhythm, ...channel }: State, open: Map<string, State>): State {
  const { kind, since = 0 } = open.get(`channel\0${channel.name}`) ?? {};
  const count = kind === "out-of-range" ? 5 : 0;
  return {
    ...{ alternation: ALTERNATION, ...channel, rhythm: rhythmOf(rhythm) },
    nature: { ...nature, total: totalOf(nature.total) },
    outliers: { seed: [], last: Number.NaN, time: 0, low: 0, high: 0, largestStep: 0, held: [] },
    misreadings: { count, since, last: channel.measuredAt, longestPause: 0, badInARow: count, goodInARow: 0 },
    latest: { time: Number.NaN, number: Number.NaN, text: "" },
  };
}

const referee = (): State => ({
  line: {
    ...{
      pairs: 0,
      time: 0,
      knownMs: 0,
      cheapMean: 0,
      expensiveMean: 0,
      fault: 0,
      faults: new Float64Array(4),
      faultSince: 0,
    },
    ...{ cheapVariance: 0, expensiveVariance: 0, covariance: 0 },
  },
  ...{ openedAt: Number.NEGATIVE_INFINITY, wanted: 0, settledMove: 0, reads: 0, cheapSum: 0, expensiveSum: 0 },
});

const STEPS: readonly Step[] = [
  {
    pipeline: ({ announcer, channels, ...rest }) => ({
      ...rest,
      roster: { lines: new Map(), members: new Map(), waiting: new Map() },
      triage: {
        histories: announcer.spells,
        precedents: new Map(),
        quota: new Map(),
        recognition: { episodes: new Map(), counts: new Map() },
        pager: { troubles: troublesOf(announcer.incidents), parts: limitsOf(announcer.spells) },
      },
      channels: channels.map(({ vitals, ...channel }: State) => ({
        ...channel,
        ...vitals,
        device: "",
        since: rest.timeline.now,
        measuredAt: rest.timeline.now,
      })),
    }),
    watches: { change: (state) => ({ ...state, sensors: state.sensors.map(splitSensor) }) },
    fingerprinted: { limit: { for: 0 } },
  },
  {
    pipeline: ({ timeline, health, triage: { precedents, quota, pager, recognition }, roster, channels }) => ({
      ...{ timeline, roster, inherited: inheritedFrom(pager, timeline.offset) },
      channels: channels.map((channel: State) => channelOf(channel, health.open)),
      health: {
        open: new Map([...health.open].map((entry) => troubleOf(entry, channels))),
        rhythms: new Map([...health.rhythms].map(([source, rhythm]) => [source, rhythmOf(rhythm)])),
        listening: { stops: [] },
      },
      triage: {
        ...{ ledger: { alarms: new Map(), incidents: new Map() }, flapping: { runs: new Map() }, returns: new Map() },
        ...{ familiarity: { precedents, lastMoves: new Map() }, quota: { accounts: quota } },
        // An incident that it names may have been resolved by the time that it has more to say.
        recognition: {
          ...recognition,
          episodes: new Map([...recognition.episodes].map(([key, one]) => [key, { ...one, isAlarmed: one.hasPaged }])),
        },
      },
    }),
    explainer: ({ kept, ...rest }) => ({ ...kept, ...rest }),
    watches: {
      change: (state) => ({
        ...state,
        sensors: state.sensors.map((sensor: State) => ({
          ...sensor,
          keptSince: Number.NaN,
          keptReadings: sensor.flips === 0 ? sensor.baseline.count : 0,
        })),
        references: state.references && { ...state.references, referee: referee() },
        ...{ level: excursion(), scatter: excursion(), drift: excursion(), drifted: 0, followed: 0, cheapHome: 0 },
      }),
      array: (state) => ({
        ...state,
        alarms: { components: [], calmLevels: Float64Array.from(state.baselines, ({ value }: State) => value) },
      }),
      limit: (state) => ({
        ...state,
        limit: Number.NaN,
        told: 0,
        insideSince: Number.NaN,
        level: Number.NaN,
        lowest: Infinity,
        highest: -Infinity,
      }),
      unusual: upgradeUnusual,
      count: (state) => ({ ...state, rate: excursion() }),
      distribution: (state) => ({
        ...state,
        share: excursion(),
        followed: 0,
        strange: { visits: new Map(), last: "" },
      }),
      relation: (state) => ({ ...state, departure: excursion(), isOfGain: false, residuals: new Float64Array(3) }),
      grid: (state) =>
        state.flicker
          ? {
              ...state,
              flicker: { ...state.flicker, size: excursion(), direction: new Float32Array(state.flicker.first.length) },
            }
          : state,
    },
  },
];

export const CHECKPOINT_VERSION = STEPS.length + 1;

function stepsFrom(version: number): readonly Step[] {
  if (version >= 1 && version <= CHECKPOINT_VERSION) return STEPS.slice(version - 1);
  throw new Error(`it is of version ${version}, and this release knows up to ${CHECKPOINT_VERSION}`);
}

export function upgradePipeline({ version, state }: Checkpoint): unknown {
  if (state === undefined) throw new Error("it cannot be read");
  return stepsFrom(version).reduce((older: State, step) => step.pipeline?.(older) ?? older, state);
}

/** A channel has had a checkpoint of its own since the third version, which is the latest. */
export function upgradeChannel(checkpoint: Checkpoint | undefined): unknown {
  const state = checkpoint && stepsFrom(checkpoint.version) && checkpoint.state;
  if (state === undefined) throw new Error("it cannot be read");
  return state;
}

export function upgradeWatch({ version, state }: Checkpoint, type: string): unknown {
  if (state === undefined) throw new Error("it cannot be read");
  return stepsFrom(version).reduce(
    ({ watch, explainer, ...rest }: State, step) => ({
      ...rest,
      watch: step.watches?.[type]?.(watch) ?? watch,
      explainer: explainer && (step.explainer?.(explainer) ?? explainer),
    }),
    state,
  );
}

/** The options that a watch's fingerprint was made from, in that version. Before the third, a limit's bounds were among them. */
export function optionsAsOf(version: number, type: string, options: object): object {
  if (version >= 3) return withoutBounds(options);
  const asOf = Object.assign({}, ...stepsFrom(version).map((step) => step.fingerprinted?.[type]), options);
  // No user could give `clearAfter` then, so this is the default limit of a battery, as it was.
  const { clearAfter, worseBy: _, ...older } = asOf;
  return clearAfter === undefined ? asOf : { ...older, hysteresis: 15 };
}
