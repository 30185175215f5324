/** A topic retains one message. So a patch or a rollback brings along the updates that its gateway has yet to take. */
import { createHash } from "node:crypto";
import { InputError } from "../model/errors.js";
import { parseRequest } from "./request.js";
import { decodeUpdate, encodeUpdate, MAX_UPDATE_BYTES, MOST_WAITING_UPDATES, type Update } from "./update.js";

const messageOf = (update: Update): object => ({ ...JSON.parse(encodeUpdate(update)), signature: update.signature });

/** Undefined for none. */
export function digestOfBacklog(updates: readonly Update[]): string | undefined {
  if (updates.length === 0) return undefined;
  const parts = updates.map(({ gateway, version, config, signature = "" }) => [gateway, version, config, signature]);
  return createHash("sha256").update(JSON.stringify(parts)).digest("base64url");
}

export const withEarlier = (message: string, earlier: readonly Update[]): string =>
  earlier.length === 0 ? message : JSON.stringify({ ...JSON.parse(message), earlier: earlier.map(messageOf) });

/** The oldest first. Throws `InputError`. */
export function earlierIn(payload: Buffer): Update[] {
  const { earlier = [] } = parseRequest(payload, MAX_UPDATE_BYTES);
  if (!Array.isArray(earlier) || earlier.length > MOST_WAITING_UPDATES)
    throw new InputError(`earlier must be a list of up to ${MOST_WAITING_UPDATES} updates`);
  return earlier.map((one) => decodeUpdate(Buffer.from(JSON.stringify(one))));
}
