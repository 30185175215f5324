import * as z from "zod";
import { dialectShape } from "../dialect-options.js";
import { fieldName, fieldTable, interval, period, timeout } from "../options.js";
import { framingShape, namesOnePort, ONE_PORT, portShape } from "./port-options.js";

const command = z.string().min(1).max(256);

const request = z.strictObject({
  send: command.describe("The command, without its line end"),
  after: z.string().min(1).max(64).optional().describe("Text in the reply that the number follows, such as `T=`"),
  position: z.int().min(1).max(99).optional().describe("Which of the reply's numbers it is, counted from 1"),
});

export const serialOptions = z
  .strictObject({
    type: z.literal("serial"),
    ...portShape(9600),
    ...framingShape,
    fields: z.array(fieldName).min(1).max(1024).optional().describe("Names for columns or a bare number"),
    ...dialectShape,
    instrument: z
      .enum(["pms5003", "sds011", "mh-z19"])
      .optional()
      .describe("An air sensor that is to be asked, or put to sleep"),
    warmup: period.optional().describe("How long the `instrument` runs before it is read; 30s for dust sensors"),
    requests: fieldTable(z.union([command.transform((send): z.output<typeof request> => ({ send })), request]), 64)
      .optional()
      .describe("For an instrument that answers commands: each field and the command that reads it"),
    lineEnd: z.string().max(4).default("\r\n").describe("What is sent after each command"),
    interval: interval("1s"),
    timeout: timeout("2s"),
  })
  .refine(namesOnePort, ONE_PORT)
  .refine(({ instrument, requests, pattern, fields }) => !instrument || !(requests ?? pattern ?? fields), {
    path: ["instrument"],
    error: "has fields of its own; leave out `requests`, `pattern` and `fields`",
  });

export type SerialOptions = z.output<typeof serialOptions>;
