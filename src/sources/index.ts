/** The table of source types. A new one is a folder and a line in each of the two lists. */
import * as z from "zod";
import { serial, serialOptions } from "./serial/index.js";
import type { SourceType } from "./source-type.js";

export const sourceOptions = z.discriminatedUnion("type", [serialOptions]);
export type SourceOptions = z.output<typeof sourceOptions>;

const sourceTypes = { serial };

export function typeOfSource(options: SourceOptions): SourceType<SourceOptions> {
  return sourceTypes[options.type] as SourceType<SourceOptions>;
}
