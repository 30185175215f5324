/** Puts lessons together with the methods that the configuration chooses. Each is loaded only if it is chosen. */
import * as z from "zod";
import type { Lesson } from "../model/lesson.js";
import { Lessons, type Methods, PLAIN } from "./lessons.js";

export const verdictOptions = z.strictObject({
  threshold: z
    .boolean()
    .default(true)
    .describe("Whether verdicts also move the least strength at which each watch pages"),
  naming: z.enum(["nearest", "robust"]).default("nearest").describe("How the two nearest names are told apart"),
  mix: z
    .enum(["none", "em", "graph"])
    .default("em")
    .describe("How names are weighed by how common each is at this site"),
});
export type VerdictOptions = z.output<typeof verdictOptions>;

export async function methodsOf({ threshold, naming, mix }: VerdictOptions): Promise<Methods> {
  const methods = { ...(naming === "robust" ? (await import("./papers/robust-test.js")).ROBUST : PLAIN) };
  if (threshold) methods.thresholds = (await import("./papers/threshold.js")).thresholdsOf;
  if (mix === "none") return methods;
  const { reweigher, byEm } = await import("./mix.js");
  return { ...methods, reweigh: reweigher(mix === "em" ? byEm : (await import("./papers/graph-mix.js")).byGraph) };
}

export const lessonsOf = async (
  all: readonly Lesson[],
  options: VerdictOptions = verdictOptions.parse({}),
): Promise<Lessons> => (all.length === 0 ? new Lessons() : new Lessons(all, await methodsOf(options)));
