import type { AddressInfo } from "node:net";
import { readWebToken } from "../../agent/web-token.js";
import { brokerName } from "../../broker/broker.js";
import { accepted, validate } from "../../config/validate.js";
import { WEB_PORT, webOptions, webUrl } from "../../config/web-schema.js";
import { backlogOf, dayOf, heardOf, incidentsOf, TONES, talliesOf } from "../../display/fleet.js";
import type { Tone } from "../../display/tone.js";
import { InputError, messageOf } from "../../model/errors.js";
import type { Gateway } from "../../model/fleet.js";
import type { Fleet } from "../../uplink/fleet.js";
import { Follower } from "../../uplink/follower.js";
import { type BrokerFlags, brokerFrom, lostAfterOf, operatorId } from "../broker-flags.js";
import { type Cell, type Colour, heading, printTable } from "../table.js";
import { interruption, print, warn } from "../terminal.js";

const COLOURS: Record<Tone, Colour> = { critical: "red", warning: "yellow", info: "dim", good: "green" };

interface FleetFlags extends BrokerFlags {
  web?: string | true;
  host: string;
  lostAfter: string;
  tokenFile?: string;
  json?: boolean;
}

const rowOf = (one: Gateway, now: number): Cell[] => [
  one.gateway,
  [one.standing, COLOURS[TONES[one.standing]]],
  [one.reach, COLOURS[TONES[one.reach]]],
  heardOf(one, now),
  [one.alarm, COLOURS[TONES[one.alarm]]],
  one.version ?? "",
  String(one.configVersion ?? ""),
  backlogOf(one),
  dayOf(one),
  incidentsOf(one),
];

async function tell(fleet: Fleet, isJson: boolean = false): Promise<void> {
  const now = Date.now();
  const all = fleet.list(now);
  if (isJson) for (const one of all) await print(JSON.stringify(fleet.withDigest(one)));
  else if (all.length > 0)
    await printTable([
      heading(
        "GATEWAY",
        "STATE",
        "CONNECTION",
        "LAST HEARD",
        "ALARMS",
        "VERSION",
        "CONFIG",
        "BACKLOG",
        "LAST DIGEST",
        "OPEN INCIDENTS",
      ),
      ...all.map((one) => rowOf(fleet.withDigest(one), now)),
    ]);
  const [reach, alarm] = Object.values(talliesOf(all)).map((tally) =>
    tally.map(([word, count]) => `${count} ${word}`).join(", "),
  );
  warn(
    all.length > 0
      ? `Connection: ${reach}. Alarms: ${alarm}.`
      : "No gateway has a status on this broker; check the URL, and the broker's ACL.",
  );
  if (fleet.skipped > 0) warn(`skipped ${fleet.skipped} messages that were not a gateway's status`);
}

export async function fleet(flags: FleetFlags): Promise<void> {
  const broker = brokerFrom(flags);
  const { host, tokenFile = null } = flags;
  const port = flags.web === true ? WEB_PORT + 1 : Number(flags.web);
  const web = flags.web === undefined ? undefined : accepted(validate(webOptions, { host, tokenFile, port })).value;
  const token = web && readWebToken(web);
  const follower = new Follower(broker, operatorId(), lostAfterOf(flags.lostAfter), warn);
  try {
    await follower.start();
    if (!web) return await tell(follower.fleet, flags.json);
    const view = {
      broker: brokerName(broker.url),
      problem: () => follower.problem,
      list: (now: number) => follower.fleet.list(now),
      find: (name: string, now: number) => follower.fleet.find(name, now),
      withDigest: (one: Gateway) => follower.fleet.withDigest(one),
    };
    const server = await (await import("../../web/fleet/server.js"))
      .serveFleet(view, host, web.port, token)
      .catch((error) => {
        throw new InputError(`the page cannot be served (${messageOf(error)}); give --web another port`);
      });
    await print(`The fleet is at ${webUrl(host, (server.address() as AddressInfo).port)}`);
    await interruption();
    server.close().closeAllConnections();
  } finally {
    await follower.stop();
  }
}
