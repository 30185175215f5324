/** How long a sensor is on for a read: as its channel says, or else its source's warm-up. */
import { type SourceOptions, typeOfSource } from "../sources/index.js";
import type { ChannelOptions } from "./pipeline-schema.js";

interface Wiring {
  sources: Record<string, SourceOptions>;
  channels: Record<string, ChannelOptions>;
}

/** Undefined if neither gives a time. */
export function onTimeOf(name: string, { sources, channels }: Wiring): number | undefined {
  const { onTime, source, field = name } = channels[name];
  const warmups = Object.entries(sources)
    .filter(([one]) => source === undefined || one === source)
    .map(([, options]) => typeOfSource(options).warmupMs?.(options, field));
  return onTime ?? warmups.find((ms) => ms !== undefined && ms > 0);
}

/** The channels, with `onTime` filled in for each that has `watts`. */
export function withOnTimes(wiring: Wiring): Wiring["channels"] {
  return Object.fromEntries(
    Object.entries(wiring.channels).map(([name, channel]) => [
      name,
      channel.watts === undefined ? channel : { ...channel, onTime: onTimeOf(name, wiring) },
    ]),
  );
}
