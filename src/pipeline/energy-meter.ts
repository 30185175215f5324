import type { ChannelOptions } from "../config/pipeline-schema.js";
import { HOUR } from "../model/duration.js";
import * as is from "../model/state.js";
import type { Energy } from "../model/status.js";

/** A pair's channels: the cheap one first, and the best last. */
type Pair = readonly { options: Pick<ChannelOptions, "watts" | "onTime"> }[];

/** How long one sensor has been on. */
class OnTime {
  static readonly state: is.State<OnTime> = { ms: is.number, readAt: is.number };

  ms = 0;
  readAt = Number.NEGATIVE_INFINITY;

  /** A sensor that is still on for the read before only stays on for the time between the two. */
  read(time: number, onTimeMs: number): void {
    this.ms += Math.max(0, Math.min(onTimeMs, time - this.readAt));
    this.readAt = time;
  }
}

function isRated(pair: Pair): boolean {
  for (let index = 1; index < pair.length; index++) {
    const { watts, onTime } = pair[index].options;
    if (watts === undefined || onTime === undefined) return false;
  }
  return true;
}

/**
 * What a pair's expensive sensors have used, beside what the best of them would have used if read at every tick. It
 * runs while all of them have `watts` and `onTime`. It keeps times, so a corrected `watts` corrects the past too.
 */
export class EnergyMeter {
  static readonly state: is.State<EnergyMeter> = { sensors: is.parts, everyTick: is.part };

  readonly sensors: OnTime[];
  readonly everyTick = new OnTime();

  constructor(expensiveChannels: number) {
    this.sensors = Array.from({ length: expensiveChannels }, () => new OnTime());
  }

  /** `wanted` is the index of the channel that the watch asks for, or -1. */
  observe(pair: Pair, time: number, isTick: boolean, wanted: number): void {
    if (!isRated(pair)) return;
    if (isTick) this.everyTick.read(time, pair[pair.length - 1].options.onTime ?? 0);
    if (wanted > 0) this.sensors[wanted - 1].read(time, pair[wanted].options.onTime ?? 0);
  }

  energy(pair: Pair): Energy | undefined {
    if (!isRated(pair)) return undefined;
    const wattHours = ({ ms }: OnTime, index: number): number => ((pair[index].options.watts ?? 0) * ms) / HOUR;
    const usedWh = this.sensors.reduce((sum, sensor, at) => sum + wattHours(sensor, at + 1), 0);
    return { usedWh, savedWh: wattHours(this.everyTick, pair.length - 1) - usedWh };
  }
}
