import * as z from "zod";
import { fieldName, interval, timeout } from "../options.js";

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
