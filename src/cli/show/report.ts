/** Gathers what `show` prints. */
import type { EventDetail } from "../../display/event-detail.js";
import { detailOf } from "../../history/event-detail.js";
import { InputError } from "../../model/errors.js";
import type { StoreReader } from "../../store/reader.js";

export const MOST_POINTS = 1000;

/** `id` is an id, a `seq` or `last`. */
export function detailIn(reader: StoreReader, id: string): Promise<EventDetail> {
  const [newest] = reader.events({ newestFirst: true });
  const event = id === "last" ? newest : reader.event(id);
  if (event) return detailOf(reader, event, MOST_POINTS);
  const advice = newest ? `the newest is ${newest.id}, and \`sentinode events\` lists them all` : "there are none yet";
  throw new InputError(`no stored event is ${id}; ${advice}`);
}
