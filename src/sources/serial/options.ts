import * as z from "zod";
import { fieldName, fieldTable, interval, timeout } from "../options.js";
import { framingShape, namesOnePort, ONE_PORT, portShape } from "./port-options.js";

const command = z.string().min(1).max(256);

const request = z.strictObject({
  send: command.describe("The command, without its line end"),
  after: z.string().min(1).max(64).optional().describe("Text in the reply that the number follows, such as `T=`"),
});

export const serialOptions = z
  .strictObject({
    type: z.literal("serial"),
    ...portShape(9600),
    ...framingShape,
    fields: z.array(fieldName).min(1).max(1024).optional().describe("Names for columns or a bare number"),
    requests: fieldTable(z.union([command.transform((send): z.output<typeof request> => ({ send })), request]), 64)
      .optional()
      .describe("For an instrument that answers commands: each field and the command that reads it"),
    lineEnd: z.string().max(4).default("\r\n").describe("What is sent after each command"),
    interval: interval("1s"),
    timeout: timeout("2s"),
  })
  .refine(namesOnePort, ONE_PORT);

export type SerialOptions = z.output<typeof serialOptions>;
