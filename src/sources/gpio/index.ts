import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import type { SourceType } from "../source-type.js";
import type { GpioOptions } from "./options.js";

export const gpio: SourceType<GpioOptions> = {
  describe: ({ lines, interval }) => `${listNames(Object.keys(lines))} from GPIO, every ${formatDuration(interval)}`,
  fields: ({ lines }) => Object.keys(lines),
  warmupMs: ({ lines }, field) => lines[field]?.warmup,
  create: async (options, host) => new (await import("./gpio-source.js")).GpioSource(options, host),
};
