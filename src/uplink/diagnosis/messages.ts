/** The messages on `diagnosis/get` and `diagnosis/result`. */
import { promisify } from "node:util";
import { gunzipSync, gzip } from "node:zlib";
import * as z from "zod";
import { InputError } from "../../model/errors.js";
import { MB } from "../../model/size.js";
import { parseRequest } from "../request.js";

export const MAX_REQUEST_BYTES = 8000;
/** Of an answer's JSON, before it is compressed. */
export const MAX_ANSWER_BYTES = 8 * MB;
export const MAX_MESSAGE_BYTES = 64_000;
const PART_LENGTH = 60_000;
const MOST_PARTS = 16;

const name = z.string().max(1000);
const count = z.int().nonnegative();

export const questionSchema = z.discriminatedUnion("ask", [
  z.strictObject({ ask: z.literal("status") }),
  z.strictObject({ ask: z.literal("incidents") }),
  z.strictObject({ ask: z.literal("show"), event: name }),
  z.strictObject({
    ask: z.literal("events"),
    from: z.number().optional(),
    to: z.number().optional(),
    watch: name.optional(),
    type: name.optional(),
    pages: z.boolean().optional(),
    last: count.optional(),
    afterSeq: count.optional(),
    beforeSeq: count.optional(),
  }),
]);

export type Question = z.output<typeof questionSchema>;

/** A request gets an `error`, or `accepted` and then either an `error` or each `part` of its answer. */
export const replySchema = z.object({
  v: z.literal(1),
  request: z.string().optional(),
  accepted: z.literal(true).optional(),
  error: z.string().max(2000).optional(),
  /** With an error: the number that a signed request must bear. */
  challenge: z.int().positive().optional(),
  part: count.max(MOST_PARTS - 1).optional(),
  parts: count.min(1).max(MOST_PARTS).optional(),
  data: z.string().max(PART_LENGTH).optional(),
});

export type Reply = z.output<typeof replySchema>;

/** Compresses off the agent's thread. */
export async function packAnswer(json: Buffer): Promise<string[]> {
  const text = (await promisify(gzip)(json)).toString("base64");
  const length = Math.ceil(text.length / PART_LENGTH);
  if (length > MOST_PARTS) throw new InputError("the answer is too large to send");
  return Array.from({ length }, (_, part) => text.slice(part * PART_LENGTH, (part + 1) * PART_LENGTH));
}

/** Throws unless the parts hold a JSON object of a fair size. */
export function unpackAnswer(parts: readonly string[]): Record<string, unknown> {
  const json = gunzipSync(Buffer.from(parts.join(""), "base64"), { maxOutputLength: MAX_ANSWER_BYTES });
  return parseRequest(json, MAX_ANSWER_BYTES);
}
