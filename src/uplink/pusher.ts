import type { Broker } from "../broker/broker.js";
import { within } from "../system/wait.js";
import { type Errand, errandOf } from "./errand.js";
import { parseRequest } from "./request.js";
import { untilQuiet } from "./retained.js";
import { gatewayOf, type Leaf, topicOf } from "./topics.js";
import { MAX_UPDATE_BYTES, type UpdateKind, type UpdateResult } from "./update.js";

const QUIET_MS = 1000;
/** A narrow ACL may allow no wildcard, and EMQX Serverless allows a client ten subscriptions. */
const FEW = 8;

export interface Outcome {
  gateway: string;
  version: number;
  /** `pending`: the broker holds the update, and the gateway has not answered. `unsent`: the broker does not. */
  result: UpdateResult["result"] | "pending" | "unsent";
  reasons: string[];
}

/** The operator's side of remote configuration. */
export class Pusher {
  readonly #errand: Errand;
  #heard: (topic: string, payload: Buffer, retained: boolean) => void = () => {};

  constructor(broker: Broker, clientId: string) {
    this.#errand = errandOf({
      broker,
      clientId,
      message: (topic, payload, retained) => this.#heard(topic, payload, retained),
    });
  }

  async start(): Promise<void> {
    this.#errand.link.start();
    await Promise.race([this.#errand.opened, this.#errand.lost]);
  }

  stop(): Promise<void> {
    return this.#errand.link.stop();
  }

  /** The gateways that have a retained status, online or not. */
  async discover(): Promise<string[]> {
    const found = new Set<string>();
    this.#heard = (topic, payload): void => {
      if (payload.length > 0) found.add(gatewayOf(topic));
    };
    await this.#subscribe([topicOf("+", "status")]);
    await untilQuiet(() => found.size, QUIET_MS);
    return [...found].sort();
  }

  /** What `read` makes of the message that the broker retains on this topic, for each of the gateways that has one. */
  async retained<Read>(
    gateways: readonly string[],
    leaf: Leaf,
    read: (payload: Buffer) => Read,
  ): Promise<Map<string, Read>> {
    const [wanted, found] = [new Set(gateways), new Map<string, Read>()];
    let count = 0;
    this.#heard = (topic, payload): void => {
      count += 1;
      if (wanted.has(gatewayOf(topic))) found.set(gatewayOf(topic), read(payload));
    };
    await this.#listen(gateways, leaf);
    await Promise.race([untilQuiet(() => count, QUIET_MS), this.#errand.lost]);
    return found;
  }

  /** Calls `tell` once for each gateway: when it answers, or at the end. */
  async push(
    gateways: readonly string[],
    {
      version,
      encode,
      timeoutMs,
      kind = "config",
    }: { kind?: UpdateKind; version: number; encode(gateway: string): string; timeoutMs: number },
    tell: (outcome: Outcome) => void,
  ): Promise<void> {
    const waiting = new Set(gateways);
    // A gateway can be sent many verdicts and actions, and a topic retains one.
    const isKept = kind !== "verdict" && kind !== "action";
    const held = new Set<string>();
    let finish = (): void => {};
    const finished = new Promise<void>((resolve) => {
      finish = resolve;
    });
    const settle = (gateway: string, result: Outcome["result"], reasons: string[]): void => {
      if (waiting.delete(gateway)) tell({ gateway, version, result, reasons });
      if (waiting.size === 0) finish();
    };
    this.#heard = (topic, payload, retained): void => {
      const answer = retained || !topic.endsWith(`/${kind}/result`) ? undefined : readResult(payload);
      if (answer?.version === version) settle(gatewayOf(topic), answer.result, answer.reasons);
    };
    await this.#listen(gateways, `${kind}/result`);
    const session = await this.#errand.opened;
    const unsent = gateways.values();
    const sendNext = (): void => {
      const { value: gateway } = unsent.next();
      if (gateway === undefined) return;
      session.publish(topicOf(gateway, `${kind}/set`), encode(gateway), isKept, (refusal) => {
        if (refusal) settle(gateway, "unsent", [`the broker refused it: ${refusal}; check its ACL`]);
        else held.add(gateway);
        sendNext();
      });
    };
    for (let i = 0; i < session.window; i++) sendNext();
    try {
      await within(timeoutMs, Promise.race([finished, this.#errand.lost]));
    } finally {
      for (const gateway of waiting) {
        if (held.has(gateway) && !isKept)
          settle(gateway, "unsent", ["no answer; send it again once the gateway is online"]);
        else if (held.has(gateway))
          settle(gateway, "pending", ["no answer yet; the broker keeps the update until the gateway connects"]);
        else settle(gateway, "unsent", ["the broker has not confirmed it; push again"]);
      }
    }
  }

  #listen(gateways: readonly string[], leaf: Leaf): Promise<void> {
    const listen = (names: readonly string[]): Promise<void> =>
      this.#subscribe(names.map((name) => topicOf(name, leaf)));
    return gateways.length <= FEW ? listen(gateways) : listen(["+"]).catch(() => listen(gateways));
  }

  async #subscribe(filters: string[]): Promise<void> {
    const session = await this.#errand.opened;
    const answered = new Promise<string | undefined>((resolve) => session.subscribe(filters, resolve));
    const refusal = await Promise.race([answered, this.#errand.lost]);
    if (refusal) throw new Error(`the broker refused the subscription: ${refusal}; check its ACL`);
  }
}

function readResult(payload: Buffer): Pick<UpdateResult, "version" | "result" | "reasons"> | undefined {
  try {
    const answer = parseRequest(payload, MAX_UPDATE_BYTES) as unknown as UpdateResult;
    const whole = typeof answer.result === "string" && answer.reasons.every((reason) => typeof reason === "string");
    return whole ? answer : undefined;
  } catch {
    return undefined;
  }
}
