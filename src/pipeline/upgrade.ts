/**
 * The one place where older checkpoints are converted. A state's layout is the names of its ordinary fields, so a
 * change to those adds a step here. Steps work on plain data, and never use today's classes.
 */
import type { Checkpoint } from "../model/checkpoint.js";

// biome-ignore lint/suspicious/noExplicitAny: an older layout has no type any more, and `restore` checks the result
type State = any;

/** From one version to the next. A step leaves the state that it is given as it was. */
interface Step {
  pipeline?(state: State): State;
  /** By the watch's type: converts the detector's own state. */
  watches?: Record<string, (state: State) => State>;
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
        pager: { troubles: troublesOf(announcer.incidents), parts: new Map() },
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
];

export const CHECKPOINT_VERSION = STEPS.length + 1;

function stepsFrom(version: number): readonly Step[] {
  if (version >= 1 && version <= CHECKPOINT_VERSION) return STEPS.slice(version - 1);
  throw new Error(`it is of version ${version}, and this release knows up to ${CHECKPOINT_VERSION}`);
}

export function upgradePipeline({ version, state }: Checkpoint): unknown {
  return stepsFrom(version).reduce((older: State, step) => step.pipeline?.(older) ?? older, state);
}

export function upgradeWatch({ version, state }: Checkpoint, type: string): unknown {
  const saved: State = state;
  const watch = stepsFrom(version).reduce((older, step) => step.watches?.[type]?.(older) ?? older, saved.watch);
  return { ...saved, watch };
}

/** The options that a watch's fingerprint was made from, in that version. */
export function optionsAsOf(version: number, type: string, options: object): object {
  return Object.assign({}, ...stepsFrom(version).map((step) => step.fingerprinted?.[type]), options);
}
