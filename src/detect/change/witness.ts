/** Which sensors vouch for a run that has beaten the accepted one, and which gainsay it. */
import { LevelSensor } from "./level-sensor.js";
import { type PairLine, RECENT } from "./pair-line.js";
import type { Reference } from "./references.js";
import type { Sensor } from "./sensor.js";

/** Standard errors by which a move must stand out from the scatter that follows it. */
const CLARITY = 3.5;
/** An expensive sensor only confirms what the run lengths are already sure of, so it needs less. */
const CONFIRMING_CLARITY = CLARITY - 1;
/** Expensive readings that it takes to gainsay the cheap sensor. */
const REFUTING_READINGS = 3;

/** The best sensor that saw the move clearly; -1 if none has yet, or if an expensive one `mayWait` and still could. */
export function witnessOf(run: number, sensors: Sensor[], references: Reference[], mayWait: boolean): number {
  let isAwaited = false;
  for (let index = sensors.length - 1; index > 0; index--) {
    if (sensors[index].clarity(run) >= CONFIRMING_CLARITY) return index;
    if (sensors[index].tracking && !references[index - 1].isDown) isAwaited = true;
  }
  return (isAwaited && mayWait) || sensors[0].clarity(run) < CLARITY ? -1 : 0;
}

/**
 * The expensive sensor that shows the cheap one to have moved alone, beyond a `knownFault`; or 0. Where the quantity has
 * a cycle, a few reads give the expensive sensor a poor baseline of its own, so the pair's line judges once it is known.
 */
export function refuterOf(
  run: number,
  witness: number,
  sensors: Sensor[],
  references: Reference[],
  line: PairLine,
  knownFault: number,
): number {
  const [cheap, best] = [sensors[0], sensors.length - 1];
  const reads = sensors[best].readingsOf(run);
  if (reads === 0 || !line.isKnown || !line.hasDirection || cheap.clarity(run) < CLARITY)
    return witness === 0 ? stillSensorOf(run, sensors, references) : 0;
  const fault = line.recentFault(reads) - knownFault;
  const isClear =
    Math.abs(fault * line.gain) > (CONFIRMING_CLARITY * line.scatter) / Math.sqrt(Math.min(reads, RECENT));
  return isClear && fault / cheap.move(run) > 1 / 2 ? best : 0;
}

/** The expensive sensor that should have seen the cheap one's move and did not, or 0. */
function stillSensorOf(run: number, sensors: Sensor[], references: Reference[]): number {
  const [cheap] = sensors;
  for (let index = sensors.length - 1; index > 0; index--) {
    const sensor = sensors[index];
    if (!(sensor instanceof LevelSensor) || !sensor.tracking || sensor.levels.readings[run] < REFUTING_READINGS)
      continue;
    // Until the gain is known, the expensive sensor is taken to be no noisier than the cheap one.
    const gain = references[index - 1].calibration.gain || sensor.baseline.noise / cheap.baseline.noise;
    const expected = Math.abs(gain * cheap.move(run));
    const shortfall = expected - Math.abs(sensor.move(run));
    if (shortfall > Math.max(expected / 2, 2 * Math.sqrt(sensor.levels.variance[run]))) return index;
  }
  return 0;
}
