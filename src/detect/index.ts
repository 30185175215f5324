/** The table of watch types. A new one is a folder and a line in each of the two lists. */
import * as z from "zod";
import { limit, limitOptions } from "./limit/index.js";
import type { WatchType } from "./watch.js";

export const watchOptions = z.discriminatedUnion("type", [limitOptions]);
export type WatchOptions = z.output<typeof watchOptions>;

const watchTypes = { limit };

export function typeOfWatch(options: WatchOptions): WatchType<WatchOptions> {
  return watchTypes[options.type] as WatchType<WatchOptions>;
}
