/** The dialogue of an SDI-12 measurement, through an adapter that passes commands and replies on as lines. */
import { parseSdi12 } from "../../formats/sdi12.js";
import type { Skip } from "../../formats/skips.js";
import { SECOND } from "../../model/duration.js";

const COMMAND = /^([\da-zA-Z])([MCRD])(C?)(\d?)!$/;
const LAST_DATA_COMMAND = 9;

/** Sends a command, if there is one, and gives what `accept` makes of the first line that it does not turn down. */
export type Exchange = <Answer>(
  send: string | undefined,
  accept: (line: string) => Answer | undefined,
  waitMs?: number,
) => Promise<Answer | undefined>;

export const isSdi12 = (send: string): boolean => COMMAND.test(send);

/** All the values of one measurement; undefined if the sensor does not answer. */
export async function measure(send: string, exchange: Exchange): Promise<number[] | Skip | undefined> {
  const [, address, kind, withCrc] = COMMAND.exec(send) ?? [];
  const data = (command: string): Promise<number[] | Skip | undefined> =>
    exchange(command, (line) => {
      const reply = line[0] === address ? parseSdi12(line) : undefined;
      if (reply?.format !== "columns") return reply && "bad checksum";
      return withCrc && !reply.hasChecksum ? "bad checksum" : reply.values.map(Number);
    });
  if (kind === "R" || kind === "D") return data(send);
  // The answer says in how many seconds how many values will be ready. The address alone says that they are so sooner.
  const plan = await exchange(send, (line) => new RegExp(`^${address}(\\d{3})(\\d\\d?)$`).exec(line) ?? undefined);
  if (!plan) return undefined;
  const [seconds, count] = [Number(plan[1]), Number(plan[2])];
  if (seconds > 0) await exchange(undefined, (line) => line === address || undefined, seconds * SECOND);
  const values: number[] = [];
  for (let part = 0; values.length < count && part <= LAST_DATA_COMMAND; part++) {
    const more = await data(`${address}D${part}!`);
    if (!Array.isArray(more)) return more;
    values.push(...more);
  }
  return values;
}
