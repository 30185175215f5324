import { expressionsOf } from "../../config/expressions.js";
import type { Config } from "../../config/schema.js";
import { typeOfWatch } from "../../detect/index.js";
import { describeRoles, describeUnwatched } from "../../display/channels.js";
import type { ChannelReport } from "../../model/status.js";
import { matcherOf } from "../../pipeline/patterns.js";
import { hasDefaults, planWatches } from "../../pipeline/plan.js";
import { StoreReader } from "../../store/reader.js";
import { describeExpressions } from "./expressions.js";

/** A data folder that cannot be read is for `run` and `status` to complain of. */
function lastSeen(dataDir: string): Promise<ChannelReport[]> {
  return StoreReader.read(dataDir, (reader) => {
    const stored = reader?.channels().map((one): ChannelReport => ({ ...one, role: "measurement", watched: true }));
    return reader?.snapshot()?.channels ?? stored ?? [];
  }).catch(() => []);
}

/** What this configuration makes of the channels that it names, and of those that the agent has seen. */
export async function describeChannels(config: Config): Promise<string[]> {
  const isIgnored = matcherOf(config.ignore ?? []);
  const seen = (await lastSeen(config.dataDir)).filter(
    ({ name, source }) => source in config.sources && !isIgnored(name) && !isIgnored(`${source}.${name}`),
  );
  const known = new Map(seen.map((channel) => [channel.name, channel]));
  for (const [name, { role, source = "" }] of Object.entries(config.channels)) {
    const channel = known.get(name) ?? { name, source, kind: "number", role: "measurement", watched: true };
    known.set(name, { ...channel, role: role ?? channel.role });
  }
  const plan = [...planWatches(config, [...known.values()]).values()];
  const inputs = expressionsOf(config).flatMap(([, { channels }]) => channels);
  const watched = new Set([...plan.flatMap((watch) => typeOfWatch(watch).channels(watch)), ...inputs]);
  const channels = [...known.values()].map((channel) => ({ ...channel, watched: watched.has(channel.name) }));
  const others = "only those named above are watched; `defaults: true` keeps the default watches beside yours";
  const warning = describeUnwatched(channels) ?? (hasDefaults(config) || seen.length > 0 ? undefined : others);
  const expressions = describeExpressions(
    config,
    seen.map(({ name }) => name),
  );
  return [...describeRoles(channels).map(([, line]) => line), ...expressions, ...(warning ? [warning] : [])];
}
