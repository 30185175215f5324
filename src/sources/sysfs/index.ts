import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import type { SourceType } from "../source-type.js";
import type { SysfsOptions } from "./options.js";

export const sysfs: SourceType<SysfsOptions> = {
  describe: ({ devices, root, interval }) =>
    `${devices ? listNames(devices) : "every sensor"} in ${root}, every ${formatDuration(interval)}`,
  create: async (options, host) => new (await import("./sysfs-source.js")).SysfsSource(options, host),
};
