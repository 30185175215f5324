/** Lessons as JSON lines. A later line replaces an earlier one of the same id, so files can be joined. */
import * as z from "zod";
import { InputError } from "../model/errors.js";
import { type Lesson, RULINGS } from "../model/lesson.js";
import { MB } from "../model/size.js";
import { MOST_MOVES } from "./signature.js";

export const MOST_LESSONS = 500;
export const MOST_BYTES = 16 * MB;
const LONGEST_LINE = 64_000;

const id = z.string().min(1).max(200);
const size = z.number().min(-1e300).max(1e300);
const move = z.tuple([z.string().max(400), size, size, size, size]);

export const lessonName = z
  .string()
  .transform((name) => name.trim().normalize("NFC"))
  .refine((name) => /^[^\p{Cc}\p{Cs}]{1,80}$/u.test(name), { error: "use 1 to 80 characters, on one line" });

/** What an operator says of an event, from wherever it comes. */
export const judgement = z.strictObject({
  event: id,
  verdict: z.enum([...RULINGS, "undo"], { error: "use real or false" }),
  name: lessonName.optional(),
});
export type Judgement = z.output<typeof judgement>;

const lesson = z.object({
  v: z.literal(1, { error: "it is not of format 1; upgrade Sentinode" }),
  id,
  verdict: z.enum(RULINGS),
  name: lessonName.optional(),
  watch: z.string().max(500),
  summary: z.string().transform((text) => text.slice(0, 300)),
  signature: z
    .array(
      z.object({
        readings: z.int().min(0),
        sort: z.string().max(100).optional(),
        moves: z.array(move).max(MOST_MOVES),
      }),
    )
    .max(8),
});
const undoing = z.object({ v: z.literal(1), id, undone: z.literal(true) });

export type Entry = Lesson | z.output<typeof undoing>;

export function check<Schema extends z.ZodType>(schema: Schema, data: unknown): z.output<Schema> {
  const { data: value, error } = schema.safeParse(data);
  if (!error) return value;
  const [{ path, message }] = error.issues;
  throw new InputError(`${path.length > 0 ? `${path.join(".")}: ` : ""}${message.slice(0, 200)}`);
}

function entryOf(line: string): Entry {
  if (line.length > LONGEST_LINE) throw new InputError("it is too long");
  let data: { undone?: unknown } | null;
  try {
    data = JSON.parse(line);
  } catch {
    throw new InputError("it is not JSON");
  }
  return data?.undone ? check(undoing, data) : check(lesson, data);
}

/** `bad` is told of each line that is no lesson. By default it throws. */
export function parseEntries(text: string, bad: (problem: string) => void = refuse): Entry[] {
  // A file that was joined to one without a last line end has two lessons on a line.
  return text.split(/\r\n?|\n/).flatMap((whole, at) =>
    whole
      .replaceAll("\ufeff", "")
      .trim()
      .split(/(?<=\})(?=\{"v":1,)/)
      .filter(Boolean)
      .flatMap((line) => {
        try {
          return entryOf(line);
        } catch (error) {
          bad(`line ${at + 1} is no lesson: ${(error as Error).message}`);
          return [];
        }
      }),
  );
}

function refuse(problem: string): never {
  throw new InputError(problem);
}

/** The lessons that stand, oldest first. */
export function standing(entries: readonly Entry[]): Lesson[] {
  const lessons = new Map<string, Lesson>();
  for (const entry of entries) {
    lessons.delete(entry.id);
    if (!("undone" in entry)) lessons.set(entry.id, entry);
  }
  return [...lessons.values()];
}

export function withinLimit(lessons: Lesson[]): Lesson[] {
  if (lessons.length <= MOST_LESSONS) return lessons;
  throw new InputError(`that makes ${lessons.length} lessons, and the limit is ${MOST_LESSONS}; undo some first`);
}

export const linesOf = (entries: readonly Entry[]): string =>
  entries.map((entry) => `${JSON.stringify(entry)}\n`).join("");
