import { AIR_SENSORS, type AirSensor } from "../../formats/frames/air-sensors.js";
import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import { dialectFor, groupsOf, plainGroupsOf } from "../dialect-options.js";
import type { SourceType } from "../source-type.js";
import type { SerialOptions } from "./options.js";
import { describePort } from "./port-options.js";

/** `requests` alone do not list all: what an instrument sends unasked is read too. */
const withRequests = (groups: string[] | undefined, { requests = {} }: SerialOptions): string[] | undefined =>
  groups && [...groups, ...Object.keys(requests)];

export const serial: SourceType<SerialOptions> = {
  describe(options): string {
    if (options.instrument) return `the ${options.instrument.toUpperCase()} on ${describePort(options)}`;
    if (!options.requests) return `lines from ${describePort(options)}`;
    const names = listNames(Object.keys(options.requests));
    return `${names} from ${describePort(options)}, asked every ${formatDuration(options.interval)}`;
  },
  fields: (options) =>
    options.instrument ? [...AIR_SENSORS[options.instrument].fields] : withRequests(plainGroupsOf(options), options),
  endings: (options) => withRequests(groupsOf(options), options),
  warmupMs({ instrument, warmup }, field): number | undefined {
    const sensor: AirSensor | undefined = instrument && AIR_SENSORS[instrument];
    return sensor?.fields.includes(field) ? (warmup ?? sensor.rest?.warmupMs) : undefined;
  },
  async create(options, host) {
    const { instrument } = options;
    if (instrument) return new (await import("./air-source.js")).AirSource({ ...options, instrument }, host);
    return new (await import("./serial-source.js")).SerialSource(options, await dialectFor(options), host);
  },
};
