/** What an operator does to a running gateway, from wherever it comes. */
import * as z from "zod";
import { DAY, duration, SECOND } from "./duration.js";

/** The `watch` of the events that tell of these. */
export const OPERATOR = "operator";
export const LONGEST_SILENCE_MS = 31 * DAY;
const MOST_PATTERNS = 50;

const patterns = (what: string): z.ZodOptional<z.ZodType<string[]>> =>
  z
    .preprocess(
      (one) => (Array.isArray(one) ? one : [one]),
      z
        .array(z.union([z.string().trim().min(1).max(200), z.number().transform(String)], { error: "use a name" }))
        .max(MOST_PATTERNS),
    )
    .optional()
    .describe(`The ${what} to silence; * stands for any text`);

/** What a silence covers: all that any of its patterns fits. */
export const scopeShape = {
  channels: patterns("channels"),
  devices: patterns("devices or sources"),
  watches: patterns("watches"),
};
export type Scope = z.output<z.ZodObject<typeof scopeShape>>;

export const patternsOf = ({ channels = [], devices = [], watches = [] }: Scope): string[] => [
  ...new Set([...channels, ...devices, ...watches]),
];
export const NO_SCOPE = { error: "give `channels`, `devices` or `watches`" };

export const note = z
  .string()
  .transform((text) => text.trim().replace(/\s+/g, " ").normalize("NFC"))
  .refine((text) => /^[^\p{Cc}\p{Cs}]{0,500}$/u.test(text), { error: "use at most 500 characters of plain text" });

const id = z.string().min(1).max(200);
const common = {
  /** It is done once, however often it comes. A silence is known by it afterwards. */
  id: z
    .string()
    .regex(/^[\w-]{1,40}$/, { error: "use up to 40 letters and digits" })
    .optional(),
  /** When it was asked for. A silence that comes late is that much shorter. */
  at: z.iso.datetime({ offset: true }).optional(),
  note: note.optional(),
  /** Who asks, on their own word. */
  by: z
    .string()
    .trim()
    .regex(/^[^\p{Cc}\p{Cs}]{1,80}$/u, { error: "use a name of 1 to 80 characters" })
    .optional(),
};

export const actionSchema = z.discriminatedUnion(
  "action",
  [
    z.strictObject({ action: z.literal("ack"), incident: id, accept: z.boolean().optional(), ...common }),
    z
      .strictObject({
        action: z.literal("silence"),
        for: duration.refine((ms) => ms >= SECOND && ms <= LONGEST_SILENCE_MS, { error: "use from 1s to 31d" }),
        ...scopeShape,
        ...common,
      })
      .refine((scope) => patternsOf(scope).length > 0, NO_SCOPE),
    z.strictObject({ action: z.literal("unsilence"), silence: id, ...common }),
  ],
  { error: "use ack, silence or unsilence" },
);

/** As it is written, and as it is read. */
export type ActionRequest = z.input<typeof actionSchema>;
export type Action = z.output<typeof actionSchema>;
