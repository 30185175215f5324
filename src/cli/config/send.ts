/** Sends an update. One that builds on others goes with those that still wait on the broker. */
import type { Tree } from "../../config/tidy.js";
import { digestOfBacklog, earlierIn, withEarlier } from "../../uplink/backlog.js";
import { type Outcome, Pusher } from "../../uplink/pusher.js";
import { parseRequest } from "../../uplink/request.js";
import type { Leaf } from "../../uplink/topics.js";
import { decodeUpdate, MAX_UPDATE_BYTES, MOST_WAITING_UPDATES, type Update } from "../../uplink/update.js";
import { type BrokerFlags, brokerFrom, operatorId } from "../broker-flags.js";
import { type PushOptions, pushSigned, type Signer } from "../signed-push.js";

/** The configuration in force can be larger than any one update. */
const MAX_CURRENT_BYTES = 16e6;
const TOO_MANY = "too many updates wait for it already; push whole sections, which replace them all";

/** On a connection of its own, as some brokers allow few subscriptions. A message that cannot be read counts as none. */
async function retained<Read>(
  flags: BrokerFlags,
  gateways: string[],
  leaf: Leaf,
  read: (payload: Buffer) => Read,
): Promise<Map<string, Read | undefined>> {
  const pusher = new Pusher(brokerFrom(flags), operatorId());
  try {
    await pusher.start();
    return await pusher.retained(gateways, leaf, (payload) => {
      try {
        return read(payload);
      } catch {
        return undefined;
      }
    });
  } finally {
    await pusher.stop();
  }
}

async function address(
  order: Tree,
  flags: BrokerFlags,
  gateways: string[],
  sign: Signer,
): Promise<Map<string, string | Error>> {
  const [versions, updates] = await Promise.all([
    retained(flags, gateways, "config/current", (payload) => parseRequest(payload, MAX_CURRENT_BYTES).version),
    retained(flags, gateways, "config/set", (payload): Update[] => [...earlierIn(payload), decodeUpdate(payload)]),
  ]);
  return new Map(
    gateways.map((gateway) => {
      const after = Number.isSafeInteger(versions.get(gateway)) ? Number(versions.get(gateway)) : 0;
      const earlier = updates.get(gateway)?.filter(({ version }) => version > after) ?? [];
      const text = JSON.stringify({ ...order, after, carries: digestOfBacklog(earlier) });
      const message = withEarlier(sign(gateway, text), earlier);
      const fits = earlier.length <= MOST_WAITING_UPDATES && Buffer.byteLength(message) <= MAX_UPDATE_BYTES;
      return [gateway, fits ? message : new Error(TOO_MANY)];
    }),
  );
}

/** A gateway that does not know the kind of update takes it for a mistyped section. */
function explain(outcome: Outcome): Outcome {
  const key = outcome.reasons
    .map((reason) => /^(patch|rollback|force) is not a setting/.exec(reason)?.[1])
    .find(Boolean);
  const reason = `its release knows no ${key}; it takes this once it is upgraded, unless whole sections are pushed first`;
  return key ? { ...outcome, reasons: [reason] } : outcome;
}

export function send(what: string, order: Tree, names: string[], options: PushOptions): Promise<void> {
  const buildsOnOthers = "patch" in order || "rollback" in order;
  return pushSigned(
    {
      ...{ kind: "config", what, text: () => JSON.stringify(order), explain },
      address: buildsOnOthers ? (gateways, sign) => address(order, options, gateways, sign) : undefined,
    },
    names,
    options,
  );
}
