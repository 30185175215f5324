import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import { describePort } from "../serial/port-options.js";
import type { SourceType } from "../source-type.js";
import type { BridgeOptions } from "./options.js";

export const bridge: SourceType<BridgeOptions> = {
  describe: (options) =>
    `${listNames(Object.keys(options.pins))} from the bridge on ${describePort(options)}, every ${formatDuration(options.interval)}`,
  fields: ({ pins }) => Object.keys(pins),
  warmupMs: ({ pins }, field) => pins[field]?.warmup,
  create: async (options, host) => new (await import("./bridge-source.js")).BridgeSource(options, host),
};
