import * as z from "zod";
import { dialectShape } from "../dialect-options.js";
import { fieldName, interval, timeout } from "../options.js";

export const commandOptions = z.strictObject({
  type: z.literal("command"),
  command: z
    .array(z.union([z.string(), z.number().transform(String)]), {
      error: "use a list, such as [/usr/local/bin/read-level, --tank, 2]",
    })
    .refine((words) => Boolean(words[0]), { error: "name a program" })
    .describe("The program and its arguments; no shell reads them"),
  fields: z.array(fieldName).min(1).max(1024).optional().describe("The fields that it prints; they name bare numbers"),
  ...dialectShape,
  interval: interval("10s"),
  timeout: timeout("10s"),
});

export type CommandOptions = z.output<typeof commandOptions>;
