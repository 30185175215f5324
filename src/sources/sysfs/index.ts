import * as z from "zod";
import { formatDuration } from "../../model/duration.js";
import { listNames } from "../../model/text.js";
import { fieldName, interval, timeout } from "../options.js";
import type { SourceType } from "../source-type.js";

export const sysfsOptions = z.strictObject({
  type: z.literal("sysfs"),
  devices: z
    .array(fieldName)
    .min(1)
    .optional()
    .describe("The devices to read, as `sentinode ports` names them; by default all that are found"),
  root: z.string().min(1).default("/sys").describe("Where sysfs is mounted, if elsewhere, as in a container"),
  interval: interval("10s"),
  timeout: timeout("5s"),
});

export type SysfsOptions = z.output<typeof sysfsOptions>;

export const sysfs: SourceType<SysfsOptions> = {
  options: sysfsOptions,
  describe: ({ devices, root, interval }) =>
    `${devices ? listNames(devices) : "every sensor"} in ${root}, every ${formatDuration(interval)}`,
  create: async (options, host) => new (await import("./sysfs-source.js")).SysfsSource(options, host),
};
