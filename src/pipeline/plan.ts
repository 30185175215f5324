/** Which watches run: those configured, the defaults for the channels seen so far, and their companions. */
import type { Conditional } from "../config/expressions.js";
import type { PipelineSettings } from "../config/pipeline-schema.js";
import { MAX_ARRAY_CHANNELS } from "../detect/array/index.js";
import { typeOfWatch, type WatchOptions } from "../detect/index.js";
import { DAY, HOUR } from "../model/duration.js";
import type { Role } from "../model/status.js";
import { choiceOf } from "./conditions/meaning.js";

const MIN_ARRAY_CHANNELS = 3;
/**
 * A battery that is running out, in percent. A burst of radio makes it dip for a moment, and each cold night for hours, so
 * its alarm stands until it has been changed or has kept up for two days.
 */
const LOW_BATTERY = { below: 15, for: HOUR, hysteresis: 60, clearAfter: 2 * DAY, worseBy: 10 };
const DANGER = { above: 0.5, for: 0, severity: "critical" } as const;

type Plan = Map<string, WatchOptions>;

export interface PlannedChannel {
  name: string;
  source: string;
  device?: string;
  kind: "unknown" | "number" | "text" | "frame";
  role: Role;
}

export const hasDefaults = ({ watches, defaults }: Pick<PipelineSettings, "watches" | "defaults">): boolean =>
  defaults ?? !watches;

/** Whoever has named the state that matters does not want a page for a door that is busier than usual. */
const isOfState = (watch: WatchOptions): boolean => watch.type === "limit" && watch.is !== undefined;

export function planWatches(settings: PipelineSettings, channels: readonly PlannedChannel[]): Plan {
  const plan: Plan = new Map(Object.entries(settings.watches ?? {}));
  if (hasDefaults(settings)) addDefaults(plan, settings, channels);
  else addDangers(plan, settings, channels);
  const { trends = true, unusual = trends } = settings;
  // An angle has no high and low, and a battery is meant to run down.
  const plain = new Set(
    channels.filter(({ role }) => role !== "measurement" && role !== "total").map(({ name }) => name),
  );
  const dangers = new Set(channels.filter(({ role }) => role === "danger").map(({ name }) => name));
  const own = new Set(Object.values(settings.watches ?? {}));
  const accompanied = [...plan.values()].flatMap((watch) => {
    if (isOfState(watch)) return [];
    const channel =
      watch.type === "change" ? (watch.channel ?? watch.cheap) : watch.type === "limit" ? watch.channel : undefined;
    return channel === undefined || dangers.has(channel)
      ? []
      : [{ channel, watch, isOwnLimit: watch.type === "limit" && own.has(watch) }];
  });
  const rooms = [...plan.values()].flatMap((watch) =>
    watch.type === "grid" && channels.some(({ name }) => name === `${watch.channel}.median`)
      ? {
          channel: `${watch.channel}.median`,
          watch: watch.when ? watch : (settings.channels[watch.channel ?? ""] ?? {}),
        }
      : [],
  );
  if (trends)
    addCompanions(
      plan,
      "trend",
      accompanied.filter(({ channel, isOwnLimit }) => isOwnLimit || !plain.has(channel)),
    );
  if (unusual)
    addCompanions(
      plan,
      "unusual",
      [...accompanied, ...rooms].filter(({ channel }) => !plain.has(channel)),
    );
  return plan;
}

function add(plan: Plan, name: string, options: WatchOptions): void {
  let free = name;
  while (plan.has(free)) free += `-${options.type}`;
  plan.set(free, options);
}

function defaultFor({ name, kind, role }: PlannedChannel): WatchOptions | undefined {
  if (kind === "text") return role === "measurement" ? { type: "distribution", channel: name } : undefined;
  if (kind === "frame") return { type: "grid", channel: name };
  if (kind !== "number") return undefined;
  if (role === "danger") return { type: "limit", channel: name, ...DANGER };
  if (role === "battery") return { type: "limit", channel: name, ...LOW_BATTERY };
  return role === "measurement" || role === "total" || role === "angle" ? { type: "change", channel: name } : undefined;
}

/** A default gives way to the user's watch of the same type, and never reads an expensive channel. */
function addDefaults(plan: Plan, settings: PipelineSettings, channels: readonly PlannedChannel[]): void {
  const own = [...plan.values()];
  const taken = new Set(
    own.flatMap((watch) =>
      typeOfWatch(watch)
        .channels(watch)
        .map((name) => `${watch.type} ${name}`),
    ),
  );
  const contacts = new Set(own.filter(isOfState).flatMap((watch) => typeOfWatch(watch).channels(watch)));
  // Each device is an array. The first has its source's name, as it would if it were alone.
  const arrays = new Map<string, string[]>();
  const firstDevices = new Map<string, string>();
  const expensive = new Set(own.flatMap((watch) => typeOfWatch(watch).onDemand?.(watch) ?? []));
  // The grid watch speaks for a frame's hottest pixel. Only the long memory minds the room.
  const frames = channels.filter(({ kind }) => kind === "frame").map(({ name }) => name);
  const summaries = new Set(frames.flatMap((name) => [`${name}.max`, `${name}.median`]));
  for (const channel of channels) {
    if (summaries.has(channel.name)) continue;
    const { name, source, device = "", role } = channel;
    if (!firstDevices.has(source)) firstDevices.set(source, device);
    const watch = defaultFor(channel);
    if (!watch || expensive.has(name) || (watch.type === "change" && contacts.has(name))) continue;
    if (!taken.has(`${watch.type} ${name}`)) add(plan, name, watch);
    if (watch.type !== "change" || role !== "measurement" || taken.has(`array ${name}`)) continue;
    // A formula only repeats its inputs. Channels that share a condition are an array of their own.
    const options = settings.channels[name] ?? {};
    if (options.formula !== undefined) continue;
    const whole = device === firstDevices.get(source) ? source : `${source}.${device}`;
    const array = options.when === undefined ? whole : `${whole}-when\0${choiceOf([options])}`;
    if (!arrays.get(array)?.push(name)) arrays.set(array, [name]);
  }
  for (const [array, names] of arrays) {
    if (names.length < MIN_ARRAY_CHANNELS) continue;
    add(plan, array.split("\0")[0], {
      type: "array",
      channels: names.slice(0, MAX_ARRAY_CHANNELS).sort(),
      lone: false,
    });
  }
}

/** Without the defaults, a danger is still watched as one if the configuration names it. */
function addDangers(plan: Plan, settings: PipelineSettings, channels: readonly PlannedChannel[]): void {
  const own = [...plan.values()];
  const named = new Set(own.flatMap((watch) => typeOfWatch(watch).channels(watch)));
  for (const { name, role } of channels) {
    const isWanted = role === "danger" && (named.has(name) || settings.channels[name]?.role === "danger");
    if (isWanted && !own.some((watch) => watch.type === "limit" && watch.channel === name))
      add(plan, name, { type: "limit", channel: name, ...DANGER });
  }
}

/** A companion has its watch's condition. A channel with such a watch of its own, under that condition, gets no second one. */
function addCompanions(
  plan: Plan,
  type: "trend" | "unusual",
  wanted: readonly { channel: string; watch: Conditional }[],
): void {
  const keyOf = (channel: string, watch: Conditional): string => `${channel}\0${choiceOf([watch])}`;
  const covered = new Set([...plan.values()].flatMap((one) => (one.type === type ? keyOf(one.channel, one) : [])));
  // Those without a condition come first, so that they keep their names, and what they have learned, beside a new one.
  for (const { channel, watch } of wanted.toSorted((a, b) => Number(!!a.watch.when) - Number(!!b.watch.when))) {
    const [key, { when, settle }] = [keyOf(channel, watch), watch];
    if (!covered.has(key)) add(plan, `${channel}-${type}`, { type, channel, ...(when && { when, settle }) });
    covered.add(key);
  }
}
