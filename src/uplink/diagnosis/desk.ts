/** Answers `diagnosis/get`, and `history/get` where that must be signed. It is loaded by the first request. */
import { SECOND } from "../../model/duration.js";
import { InputError, messageOf } from "../../model/errors.js";
import { Allowance } from "../../system/allowance.js";
import { within } from "../../system/wait.js";
import type { History } from "../history.js";
import type { UplinkSetup } from "../setup.js";
import type { RequestKind } from "../update.js";
import { Gate } from "./gate.js";
import { lookUp } from "./lookup.js";
import { packAnswer, type Question, questionSchema, type Reply } from "./messages.js";
import { privatePaths, withoutPaths } from "./private-paths.js";

const ANSWERS_A_MINUTE = 20;
const MOST_WAITING = 4;
const PART_TIMEOUT_MS = 30 * SECOND;

/** False if there is no connection. `then` is called once the broker has answered, and never if the connection is lost. */
export type Publish = (kind: RequestKind, message: object, then?: () => void) => boolean;

export class Desk {
  readonly #setup: UplinkSetup;
  readonly #history: History;
  readonly #publish: Publish;
  readonly #gate = new Gate();
  readonly #answers = new Allowance(ANSWERS_A_MINUTE, (60 * SECOND) / ANSWERS_A_MINUTE);
  readonly #refusals = new Allowance(20, SECOND);
  readonly #stopping = new AbortController();
  #queue: Promise<void> = Promise.resolve();
  #waiting = 0;
  #giveUp: (() => void) | undefined;

  constructor(setup: UplinkSetup, history: History, publish: Publish) {
    this.#setup = setup;
    this.#history = history;
    this.#publish = publish;
  }

  receive(kind: RequestKind, payload: Buffer): void {
    const now = this.#setup.clock.monotonic();
    const admission = this.#gate.admit(kind, payload, this.#setup.host.requestSettings(), now);
    if (!admission) return;
    if ("error" in admission) this.#refuse(kind, admission);
    else if (kind === "diagnosis") this.#take(admission.request, admission.body, now);
    else
      void this.#history
        .answer(Buffer.from(JSON.stringify(admission.body)), now)
        .then((answer) => answer && this.#publish(kind, answer));
  }

  stop(): void {
    this.#stopping.abort();
    this.disconnected();
  }

  /** The answer in hand is dropped, so that the next need not wait for it. */
  disconnected(): void {
    this.#giveUp?.();
  }

  #refuse(kind: RequestKind, refusal: Omit<Reply, "v">): void {
    if (this.#refusals.take(this.#setup.clock.monotonic())) this.#publish(kind, { v: 1, ...refusal });
  }

  #take(request: string | undefined, { request: _, ...asked }: Record<string, unknown>, now: number): void {
    const refuse = (error: string): void => this.#refuse("diagnosis", { request, error: error.slice(0, 500) });
    const { data: question, error } = questionSchema.safeParse(asked);
    if (error) refuse(`${error.issues[0].path.join(".") || "the request"}: ${error.issues[0].message}`);
    else if (this.#waiting >= MOST_WAITING) refuse("it is busy with other requests; ask again shortly");
    else if (!this.#answers.take(now)) refuse(`too many requests; the limit is ${ANSWERS_A_MINUTE} a minute`);
    else {
      this.#waiting += 1;
      this.#publish("diagnosis", { v: 1, request, accepted: true });
      this.#queue = this.#queue.then(async () => {
        if (!this.#stopping.signal.aborted) await this.#answer(request, question);
        this.#waiting -= 1;
      });
    }
  }

  async #answer(request: string | undefined, question: Question): Promise<void> {
    const settings = this.#setup.host.requestSettings();
    const { gateway, dataDir, storage } = settings;
    const paths = privatePaths(settings);
    try {
      // The plot is to have the newest readings too.
      if (question.ask === "show") this.#setup.store.flush();
      const lookup = { question, gateway, dataDir, maxBytes: storage.maxSize, paths };
      const parts = await packAnswer(await lookUp(lookup, this.#stopping.signal));
      // One at a time, so that an event never waits behind more than one part.
      for (const [part, data] of parts.entries())
        if (!(await this.#deliver({ v: 1, request, part, parts: parts.length, data }))) return;
    } catch (error) {
      if (this.#stopping.signal.aborted) return;
      this.#setup.log.warn(`a request for ${question.ask} failed: ${messageOf(error)}`);
      const told = error instanceof InputError ? withoutPaths(error.message, paths) : "it failed; see the agent's log";
      this.#publish("diagnosis", { v: 1, request, error: told });
    }
  }

  /** False if the broker has not answered in time, the connection is lost, or the agent is stopping. */
  async #deliver(reply: Reply): Promise<boolean> {
    if (this.#stopping.signal.aborted) return false;
    const answered = new Promise<boolean>((resolve) => {
      this.#giveUp = (): void => resolve(false);
      if (!this.#publish("diagnosis", reply, () => resolve(true))) resolve(false);
    });
    return (await within(PART_TIMEOUT_MS, answered)) === true;
  }
}
