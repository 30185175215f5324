import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import type { SourceType } from "../source-type.js";
import { type SerialOptions, serialOptions } from "./options.js";
import { describePort } from "./port-options.js";

export const serial: SourceType<SerialOptions> = {
  options: serialOptions,
  describe(options): string {
    if (!options.requests) return `lines from ${describePort(options)}`;
    const names = listNames(Object.keys(options.requests));
    return `${names} from ${describePort(options)}, asked every ${formatDuration(options.interval)}`;
  },
  create: async (options, host) => new (await import("./serial-source.js")).SerialSource(options, host),
};
