/** Reads and judges an update. The agent loads this when the first one comes. */
import { checkOrder, type Order } from "../../config/order.js";
import { accepted } from "../../config/validate.js";
import { InputError } from "../../model/errors.js";
import { digestOfBacklog, earlierIn } from "../../uplink/backlog.js";
import { parseRequest } from "../../uplink/request.js";
import { MAX_UPDATE_BYTES, type Update } from "../../uplink/update.js";

export { blindedBy, refusalOf } from "./blinding.js";
export { outcomeOf } from "./outcome.js";

export const orderIn = ({ config }: Update): Order =>
  accepted(checkOrder(parseRequest(config, MAX_UPDATE_BYTES)), 20).value;

/** The updates that a message brings along. Its signed text says which, so none can be left out or put in on the way. */
export function carriedBy(update: Update, payload: Buffer): Update[] {
  const [{ carries }, earlier] = [parseRequest(update.config, MAX_UPDATE_BYTES), earlierIn(payload)];
  if (carries === digestOfBacklog(earlier)) return earlier;
  throw new InputError("the earlier updates that came with it are not those that it was signed with; push it again");
}

export function requireBasis({ after = 0 }: Order, highest: number): void {
  if (after > highest)
    throw new InputError(`it builds on update ${after}, of which this gateway has no record; push its settings again`);
}
