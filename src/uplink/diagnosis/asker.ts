/** The operator's side of diagnosis. Nothing that it hears is trusted. */
import { type KeyObject, randomBytes } from "node:crypto";
import { type Broker, brokerName } from "../../broker/broker.js";
import { formatDuration, SECOND } from "../../model/duration.js";
import { within } from "../../system/wait.js";
import { type Errand, errandOf } from "../errand.js";
import { parseRequest } from "../request.js";
import { topicOf } from "../topics.js";
import { encodeUpdate } from "../update.js";
import { MAX_MESSAGE_BYTES, type Question, type Reply, replySchema, unpackAnswer } from "./messages.js";

/** A retained status can be stale, so a gateway that is said to be offline is given this long to speak. */
const OFFLINE_GRACE_MS = 3 * SECOND;
/** A gateway that is flooded drops requests unanswered. One that is signed works only once, and is not repeated. */
const REPEATS = 2;

export interface AskerSetup {
  broker: Broker;
  clientId: string;
  gateway: string;
  key?: KeyObject;
  /** For the connection, and for each message of an answer. */
  timeoutMs: number;
}

type Answer = { parts: string[] } | { error: string; challenge?: number };

function objectIn(payload: Buffer): Record<string, unknown> {
  try {
    return parseRequest(payload, MAX_MESSAGE_BYTES);
  } catch {
    return {};
  }
}

export class Asker {
  readonly #setup: AskerSetup;
  readonly #errand: Errand;
  #status: Record<string, unknown> = {};
  #isStatusLive = false;
  #challenge: number | undefined;
  #heard: (reply: Reply) => void = () => {};

  constructor(setup: AskerSetup) {
    const { broker, clientId, gateway } = setup;
    this.#setup = setup;
    this.#errand = errandOf({
      broker,
      clientId,
      message: (topic, payload, retained): void => {
        if (topic === topicOf(gateway, "status")) [this.#status, this.#isStatusLive] = [objectIn(payload), !retained];
        else if (!retained) {
          const { data } = replySchema.safeParse(objectIn(payload));
          if (data) this.#heard(data);
        }
      },
    });
  }

  async start(): Promise<void> {
    const { broker, timeoutMs } = this.#setup;
    this.#errand.link.start();
    if (await within(timeoutMs, Promise.race([this.#subscribe().then(() => true), this.#errand.lost]))) return;
    throw new Error(`${brokerName(broker.url)} did not answer in ${formatDuration(timeoutMs)}`);
  }

  stop(): Promise<void> {
    return this.#errand.link.stop();
  }

  /** Resolves with a JSON object, whose shape the caller must check. */
  async ask(question: Question): Promise<Record<string, unknown>> {
    const { gateway, key } = this.#setup;
    let answer = await this.#exchange(question);
    if ("error" in answer && answer.challenge && key) {
      this.#challenge = answer.challenge;
      answer = await this.#exchange(question);
    }
    if ("error" in answer) throw new Error(`${gateway} refused: ${answer.error.replaceAll("\n", " ")}`);
    try {
      return unpackAnswer(answer.parts);
    } catch {
      throw new Error(`the answer of ${gateway} is damaged or too large`);
    }
  }

  async #subscribe(): Promise<void> {
    const session = await this.#errand.opened;
    const subscribe = (leaf: "status" | "diagnosis/result"): Promise<string | undefined> =>
      new Promise((resolve) => session.subscribe([topicOf(this.#setup.gateway, leaf)], resolve));
    // The status only explains a silence, so a login that may not read it can still ask.
    const [, refusal] = await Promise.all([subscribe("status"), subscribe("diagnosis/result")]);
    if (refusal) throw new Error(`the broker refused diagnosis/result: ${refusal}; check its ACL`);
  }

  async #exchange(question: Question): Promise<Answer> {
    const { gateway, key, timeoutMs } = this.#setup;
    const session = await this.#errand.opened;
    const request = randomBytes(12).toString("hex");
    const text = JSON.stringify({ request, ...question });
    const version = this.#challenge;
    const message = version ? encodeUpdate({ kind: "diagnosis", gateway, version, config: text }, key) : text;
    const timers: NodeJS.Timeout[] = [];
    const answered = new Promise<Answer>((resolve, reject) => {
      const received: string[] = [];
      let isAccepted = false;
      const giveUp = (): void => reject(new Error(this.#whySilent(isAccepted)));
      const patience = setTimeout(giveUp, timeoutMs);
      const send = (): void =>
        session.publish(topicOf(gateway, "diagnosis/get"), message, false, (refusal) => {
          if (refusal) reject(new Error(`the broker refused diagnosis/get: ${refusal}; check its ACL`));
        });
      let repeats = version ? 0 : REPEATS;
      const look = setInterval(() => {
        if (this.#status.status === "offline" && (!isAccepted || this.#isStatusLive)) giveUp();
        else if (!isAccepted && repeats-- > 0) send();
      }, OFFLINE_GRACE_MS);
      timers.push(patience, look);
      this.#heard = ({ request: named, error, challenge, part, parts, data }): void => {
        if (named !== request) return;
        const isNext = part === received.length && parts !== undefined && data !== undefined;
        // Only progress buys time, so an answer cannot be drawn out for ever.
        if (isNext || !isAccepted) patience.refresh();
        isAccepted = true;
        if (error !== undefined) resolve({ error, challenge });
        else if (isNext && received.push(data) >= parts) resolve({ parts: received });
      };
      send();
    });
    try {
      return await Promise.race([answered, this.#errand.lost]);
    } finally {
      this.#heard = (): void => {};
      for (const timer of timers) clearTimeout(timer);
    }
  }

  #whySilent(isAccepted: boolean): string {
    const { gateway, timeoutMs } = this.#setup;
    const { status, reason } = this.#status;
    const waited = formatDuration(timeoutMs);
    if (status === "offline")
      return `${gateway} is offline: ${reason === "stopped" ? "its agent was stopped" : "the broker has lost it"}`;
    if (isAccepted) return `${gateway} took the request, but then sent nothing for ${waited}; try a longer --timeout`;
    if (status !== "online")
      return `${gateway} did not answer in ${waited}, and has no status on this broker; check its name, and the broker's ACL`;
    return `${gateway} is online, but did not answer in ${waited}; its release may be too old for diagnosis, or the broker's ACL may lack diagnosis/get and diagnosis/result`;
  }
}
