/** The table of watch types. A new one is a folder and a line in each of the two lists. */
import * as z from "zod";
import { array, arrayOptions } from "./array/index.js";
import { change, changeOptions } from "./change/index.js";
import { count, countOptions } from "./count/index.js";
import { distribution, distributionOptions } from "./distribution/index.js";
import { grid, gridOptions } from "./grid/index.js";
import { limit, limitOptions } from "./limit/index.js";
import { relation, relationOptions } from "./relation/index.js";
import { spike, spikeOptions } from "./spike/index.js";
import { trend, trendOptions } from "./trend/index.js";
import { unusual, unusualOptions } from "./unusual/index.js";
import type { WatchType } from "./watch.js";

export const watchOptions = z.discriminatedUnion("type", [
  changeOptions,
  arrayOptions,
  limitOptions,
  countOptions,
  distributionOptions,
  relationOptions,
  spikeOptions,
  trendOptions,
  unusualOptions,
  gridOptions,
]);
export type WatchOptions = z.output<typeof watchOptions>;

const watchTypes = { change, array, limit, count, distribution, relation, spike, trend, unusual, grid };

export function typeOfWatch(options: WatchOptions): WatchType<WatchOptions> {
  return watchTypes[options.type] as WatchType<WatchOptions>;
}
