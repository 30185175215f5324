import { brokerName } from "../../broker/broker.js";
import { isPage } from "../../model/event.js";
import { eventIn } from "../../uplink/heard.js";
import { Link } from "../../uplink/link.js";
import { Sequences } from "../../uplink/sequences.js";
import { gatewayOf, ROOT } from "../../uplink/topics.js";
import { type BrokerFlags, brokerFrom, checkGatewayNames, operatorId } from "../broker-flags.js";
import { eventLine, interruption, say, warn } from "../terminal.js";

export async function tail(
  names: string[],
  options: BrokerFlags & { json?: boolean; pages?: boolean; exec?: string },
): Promise<void> {
  const gateways = names.length > 0 ? checkGatewayNames(names) : ["+"];
  const broker = brokerFrom(options);
  const sequences = new Sequences();
  const handler = options.exec === undefined ? undefined : new (await import("./handler.js")).Handler(options.exec);
  const statuses = new Map<string, boolean>();

  const heardStatus = (gateway: string, payload: Buffer, retained: boolean): void => {
    const online = /"status":\s*"online"/.test(payload.toString());
    if (statuses.get(gateway) !== online && (!retained || !online))
      warn(`${gateway} is ${online ? "online" : "offline"}`);
    statuses.set(gateway, online);
  };
  const heardEvent = (topic: string, payload: Buffer): void => {
    const event = eventIn(topic, payload);
    const arrival = event && sequences.arrive(event.id, event.seq, event.leftAtHome);
    if (!event) warn(`skipped a message on ${topic} that is not an event of that gateway`);
    if (arrival?.kind === "gap") {
      const { from, to } = arrival;
      const gateway = gatewayOf(topic);
      const missing = from === to ? `event ${from}` : `${to - from + 1} events, ${from} to ${to}`;
      say(options.json ? JSON.stringify({ type: "gap", gateway, from, to }) : `gap: missed ${missing} of ${gateway}`);
    }
    if (!event || arrival?.kind === "duplicate" || (options.pages && !isPage(event))) return;
    say(options.json ? JSON.stringify(event) : eventLine(event));
    handler?.hand(event);
  };

  if (handler)
    warn("note: tail cannot tell what it missed before it started; `sentinode notify` loses no page while it is away");
  let link: Link | undefined;
  let lastProblem = "";
  const failed = new Promise<never>((_, reject) => {
    link = new Link({
      broker,
      clientId: operatorId(),
      up(session): void {
        lastProblem = "";
        const filters = gateways.flatMap((gateway) => [`${ROOT}/${gateway}/event/#`, `${ROOT}/${gateway}/status`]);
        session.subscribe(filters, (refusal) => {
          if (refusal) reject(new Error(`the broker refused the subscription: ${refusal}; check its ACL`));
          else warn(`following ${names.join(", ") || "all gateways"} on ${brokerName(broker.url)}`);
        });
      },
      down(problem): void {
        if (problem !== lastProblem) warn(`no connection to ${brokerName(broker.url)}: ${problem}. Trying again`);
        lastProblem = problem;
      },
      message(topic, payload, retained): void {
        if (topic.split("/")[2] === "event") heardEvent(topic, payload);
        else if (payload.length > 0) heardStatus(gatewayOf(topic), payload, retained);
      },
    });
    link.start();
  });
  try {
    await Promise.race([interruption(), failed]);
  } finally {
    await link?.stop();
    await handler?.stop();
  }
}
