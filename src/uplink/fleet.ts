/** What the broker retains of each gateway. */
import * as z from "zod";
import { type Gateway, STANDINGS, type Standing } from "../model/fleet.js";
import { MB } from "../model/size.js";
import { count, read, type Status, statusIn, text, time } from "./heard.js";
import { gatewayOf } from "./topics.js";

const MOST_GATEWAYS = 200_000;
const MOST_DIGEST_BYTES = 256 * MB;

const series = z.object({
  knots: z
    .array(z.tuple([z.number(), z.number()]))
    .min(1)
    .max(100),
  ...{ min: z.number(), max: z.number(), unit: text.optional() },
  ...{ used: z.number().optional(), cycles: count.optional(), ranFor: count.optional() },
});

const digest = z.object({
  ...{ type: z.literal("digest"), v: z.literal(1), from: time, to: time },
  ...{ series: z.record(z.string(), series), pages: count, familiar: count },
});

function standingOf({ status: said, reason, open, incidents, backlog = 0, refused = 0 }: Status): Standing {
  if (incidents.some(({ severity }) => severity === "critical")) return "critical";
  if (said === "offline") return reason === "stopped" && open === 0 ? "stopped" : "offline";
  return open > 0 ? "in alarm" : backlog + refused > 0 ? "behind" : "well";
}

const byName = new Intl.Collator("en", { numeric: true }).compare;

export class Fleet {
  /** Messages that were no status, or for which there was no room. */
  skipped = 0;
  readonly #gateways = new Map<string, Gateway>();
  /** Digests are kept as text, and read only when they are shown. */
  readonly #digests = new Map<string, string>();
  #digestBytes = 0;
  #sorted: Gateway[] | undefined;

  take(topic: string, payload: Buffer): void {
    const gateway = gatewayOf(topic).slice(0, 200);
    if (topic.endsWith("/digest")) {
      this.#digestBytes -= this.#digests.get(gateway)?.length ?? 0;
      this.#digests.delete(gateway);
      if (this.#digestBytes > MOST_DIGEST_BYTES || this.#digests.size >= MOST_GATEWAYS) this.skipped += 1;
      else this.#digestBytes += this.#digests.set(gateway, payload.toString()).get(gateway)?.length ?? 0;
      return;
    }
    this.#sorted = undefined;
    const [said, before] = [statusIn(payload), this.#gateways.get(gateway)];
    if (payload.length === 0) this.#gateways.delete(gateway);
    else if (!said || (!before && this.#gateways.size >= MOST_GATEWAYS)) this.skipped += 1;
    else {
      const { status: state, reason: _, heartbeatSeconds: __, ...rest } = said;
      this.#gateways.set(gateway, {
        gateway,
        standing: standingOf(said),
        online: state === "online",
        at: before?.at,
        ...rest,
      });
    }
  }

  /** The troubled first. */
  list(): readonly Gateway[] {
    const rank = ({ standing }: Gateway): number => STANDINGS.indexOf(standing);
    this.#sorted ??= [...this.#gateways.values()].sort((a, b) => rank(a) - rank(b) || byName(a.gateway, b.gateway));
    return this.#sorted;
  }

  withDigest(gateway: Gateway): Gateway {
    return { ...gateway, digest: read(digest, this.#digests.get(gateway.gateway)) };
  }
}
