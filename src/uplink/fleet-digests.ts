/** Each gateway's last digest, put together from its parts. They are kept as text, and read only when they are shown. */
import * as z from "zod";
import type { Gateway } from "../model/fleet.js";
import { MB } from "../model/size.js";
import { count, read, text, time } from "./heard.js";

const MOST_BYTES = 256 * MB;
const MOST_PARTS = 16;
/** About what a message costs beside its text, so that many empty ones are bounded too. */
const OVERHEAD_BYTES = 500;

const series = z.object({
  knots: z
    .array(z.tuple([z.number(), z.number()]))
    .min(1)
    .max(100),
  ...{ min: z.number(), max: z.number(), unit: text.optional() },
  ...{ used: z.number().optional(), cycles: count.optional(), ranFor: count.optional() },
});

const digest = z.object({
  ...{ type: z.literal("digest"), v: z.literal(1), from: time, to: time, day: z.iso.date().optional() },
  ...{ series: z.record(z.string(), series), pages: count, familiar: count },
  states: z.record(z.string(), z.record(z.string(), z.number())).optional(),
  part: z.tuple([z.int().min(1), z.int().min(1).max(MOST_PARTS)]).optional(),
});

/** A gateway writes `part` last, so it can be found without reading the rest. */
const partOf = (payload: string): string | undefined => /"part":\[(\d+),\d+\]\}$/.exec(payload.slice(-30))?.[1];

export class FleetDigests {
  /** Under a gateway's name, the last message on its `digest`; and under `NAME/2`, the last second part. */
  readonly #texts = new Map<string, string>();
  #bytes = 0;

  /** `level` is that below `digest`, if the topic has one. Returns false if there is no room. */
  take(gateway: string, level: string | undefined, payload: string): boolean {
    const part = level ?? partOf(payload);
    const keys = [...(level === undefined ? [gateway] : []), ...(part === undefined ? [] : [`${gateway}/${part}`])];
    return keys.every((key) => this.#keep(key, payload));
  }

  of(gateway: string): Pick<Gateway, "digest" | "missingParts"> {
    const last = read(digest, this.#texts.get(gateway));
    if (!last) return {};
    const { part, ...whole } = last;
    if (!part) return { digest: whole };
    const parts = Array.from({ length: part[1] }, (_, at) =>
      at + 1 === part[0] ? last : read(digest, this.#texts.get(`${gateway}/${at + 1}`)),
    ).filter((one) => one?.from === last.from);
    return {
      digest: { ...whole, series: Object.fromEntries(parts.flatMap((one) => Object.entries(one?.series ?? {}))) },
      missingParts: part[1] - parts.length || undefined,
    };
  }

  #keep(key: string, payload: string): boolean {
    const before = this.#texts.get(key);
    if (before !== undefined) this.#bytes -= before.length + OVERHEAD_BYTES;
    this.#texts.delete(key);
    if (payload === "") return true;
    if (this.#bytes > MOST_BYTES) return false;
    this.#texts.set(key, payload);
    this.#bytes += payload.length + OVERHEAD_BYTES;
    return true;
  }
}
