import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { readWebToken } from "../../agent/web-token.js";
import { type Broker, brokerName } from "../../broker/broker.js";
import { accepted, validate } from "../../config/validate.js";
import { WEB_PORT, webOptions, webUrl } from "../../config/web-schema.js";
import { backlogOf, dayOf, incidentsOf, tallyOf } from "../../display/fleet.js";
import { InputError, messageOf } from "../../model/errors.js";
import type { Gateway, Standing } from "../../model/fleet.js";
import { Fleet } from "../../uplink/fleet.js";
import { Link } from "../../uplink/link.js";
import { topicOf } from "../../uplink/topics.js";
import { type BrokerFlags, brokerFrom, operatorId } from "../broker-flags.js";
import { type Cell, type Colour, heading, printTable } from "../table.js";
import { interruption, print, warn } from "../terminal.js";

/** MQTT does not mark the end of the retained messages, so a pause of this length is taken for it. */
const QUIET_MS = 700;
const COLOURS: Record<Standing, Colour> = {
  critical: "red",
  offline: "red",
  "in alarm": "yellow",
  behind: "yellow",
  stopped: "dim",
  well: "green",
};

interface FleetFlags extends BrokerFlags {
  web?: string | true;
  host: string;
  tokenFile?: string;
  json?: boolean;
}

/** Keeps a fleet as the broker has it. */
class Follower {
  readonly fleet = new Fleet();
  problem: string | undefined = "not connected yet";
  readonly link: Link;
  readonly subscribed: Promise<void>;
  #retained = 0;

  constructor(broker: Broker) {
    let settle: (problem?: string) => void;
    let failures = 0;
    this.subscribed = new Promise((resolve, reject) => {
      settle = (problem): void => (problem ? reject(new Error(problem)) : resolve());
    });
    this.link = new Link({
      broker,
      clientId: operatorId(),
      up: (session): void => {
        this.problem = undefined;
        // A broker queues only so many messages at QoS 1, and a large fleet has more.
        session.subscribe(
          [topicOf("+", "status")],
          (refusal) => settle(refusal && `the broker refused the subscription: ${refusal}; check its ACL`),
          0,
        );
        session.subscribe(
          [topicOf("+", "digest")],
          (refusal) => refusal && warn(`the broker refused the digests: ${refusal}`),
          0,
        );
      },
      down: (problem): void => {
        this.problem = `no connection to ${brokerName(broker.url)}: ${problem}`;
        if (++failures >= 2) settle(this.problem);
      },
      message: (topic, payload, retained): void => {
        if (retained) this.#retained += 1;
        this.fleet.take(topic, payload);
      },
    });
    this.link.start();
  }

  async settled(): Promise<void> {
    await this.subscribed;
    for (let known = -1; known < this.#retained; await sleep(QUIET_MS)) known = this.#retained;
    if (this.problem) throw new Error(this.problem);
  }
}

const rowOf = (one: Gateway): Cell[] => [
  one.gateway,
  [one.standing, COLOURS[one.standing]],
  one.version ?? "",
  String(one.configVersion ?? ""),
  backlogOf(one),
  dayOf(one),
  incidentsOf(one),
];

async function tell(fleet: Fleet, isJson: boolean = false): Promise<void> {
  const all = fleet.list();
  if (isJson) for (const one of all) await print(JSON.stringify(fleet.withDigest(one)));
  else if (all.length > 0)
    await printTable([
      heading("GATEWAY", "STATE", "VERSION", "CONFIG", "BACKLOG", "LAST DIGEST", "OPEN INCIDENTS"),
      ...all.map((one) => rowOf(fleet.withDigest(one))),
    ]);
  const tally = tallyOf(all).flatMap(([standing, count]) => (count > 0 ? `${count} ${standing}` : []));
  warn(
    all.length > 0 ? tally.join(", ") : "No gateway has a status on this broker; check the URL, and the broker's ACL.",
  );
  if (fleet.skipped > 0) warn(`skipped ${fleet.skipped} messages that were not a gateway's status`);
}

export async function fleet(flags: FleetFlags): Promise<void> {
  const broker = brokerFrom(flags);
  const { host, tokenFile = null } = flags;
  const port = flags.web === true ? WEB_PORT + 1 : Number(flags.web);
  const web = flags.web === undefined ? undefined : accepted(validate(webOptions, { host, tokenFile, port })).value;
  const token = web && readWebToken(web);
  const follower = new Follower(broker);
  try {
    await follower.settled();
    if (!web) return await tell(follower.fleet, flags.json);
    const view = {
      broker: brokerName(broker.url),
      problem: () => follower.problem,
      list: () => follower.fleet.list(),
      withDigest: (one: Gateway) => follower.fleet.withDigest(one),
    };
    const server = await (await import("../../web/fleet-server.js"))
      .serveFleet(view, host, web.port, token)
      .catch((error) => {
        throw new InputError(`the page cannot be served (${messageOf(error)}); give --web another port`);
      });
    await print(`The fleet is at ${webUrl(host, (server.address() as AddressInfo).port)}`);
    await interruption();
    server.close().closeAllConnections();
  } finally {
    await follower.link.stop();
  }
}
