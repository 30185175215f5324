/** The table of watch types. A new one is a folder and a line in each of the two lists. */
import * as z from "zod";
import { array, arrayOptions } from "./array/index.js";
import { change, changeOptions } from "./change/index.js";
import { limit, limitOptions } from "./limit/index.js";
import type { WatchType } from "./watch.js";

export const watchOptions = z.discriminatedUnion("type", [changeOptions, arrayOptions, limitOptions]);
export type WatchOptions = z.output<typeof watchOptions>;

const watchTypes = { change, array, limit };

export function typeOfWatch(options: WatchOptions): WatchType<WatchOptions> {
  return watchTypes[options.type] as WatchType<WatchOptions>;
}
