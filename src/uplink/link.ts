import { type Broker, explainFailure } from "../broker/broker.js";
import { MINUTE, SECOND } from "../model/duration.js";
import { Pace } from "./pace.js";
import { type Offers, Session, type SessionSetup } from "./session.js";

const FIRST_DELAY_MS = SECOND / 2;
const LONGEST_DELAY_MS = MINUTE;
/** A connection that lasts this long has ended the trouble, and the back-off starts over. */
const STABLE_MS = 5 * SECOND;
/** The CONNACK codes, of 3.1.1 and of 5, for a protocol version that the broker does not speak. */
const WRONG_VERSION = new Set<unknown>([1, 132]);
const NO_RETAIN = 154;
const NO_QOS = 155;
const TAKEN_OVER = 142;
/** Not every broker says that a session was taken over. So many in a row that it ended this soon suggest it. */
const CUT_SHORT = { sessions: 3, withinMs: 2 * LONGEST_DELAY_MS };

export interface LinkSetup extends Pick<SessionSetup, "clientId" | "message" | "keptForMs"> {
  broker: Broker;
  will?(): SessionSetup["will"];
  up(session: Session): void;
  /** A connection has ended, or with `wasUp` false could not be made. */
  down(problem: string, wasUp: boolean): void;
}

/** Half of each doubled delay is random, so that a fleet does not return to a restarted broker all at once. */
export function backOffMs(failures: number, random: number): number {
  return Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** failures) * (0.5 + random / 2);
}

/** Keeps a session open, for ever and whatever the refusal. */
export class Link {
  /** The last session ended on an oversized message, which may be retained and so come again. */
  flooded = false;
  readonly #setup: LinkSetup;
  readonly #before = { sent: 0, received: 0 };
  readonly #pace: Pace;
  #offers: Offers;
  #session: Session | undefined;
  #timer: NodeJS.Timeout | undefined;
  #failures = 0;
  #hangUps = 0;
  #cutShort = 0;
  #speaks5 = false;
  #stopped = false;

  constructor(setup: LinkSetup) {
    this.#setup = setup;
    this.#pace = new Pace(setup.broker.maxRate);
    this.#offers = { retain: setup.broker.retain !== false, qos: 1 };
  }

  /** The session, while one is open. */
  get session(): Session | undefined {
    return this.#session?.isOpen ? this.#session : undefined;
  }

  get bytes(): { sent: number; received: number } {
    const { sent = 0, received = 0 } = this.#session?.bytes ?? {};
    return { sent: this.#before.sent + sent, received: this.#before.received + received };
  }

  start(): void {
    this.#connect(this.#setup.broker.protocol === "3.1.1" ? 4 : 5);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    await this.#session?.end();
  }

  #connect(version: 4 | 5): void {
    const { broker, clientId, message, keptForMs } = this.#setup;
    let openedAt: number | undefined;
    const session: Session = new Session({
      ...{
        broker,
        clientId,
        version,
        message,
        keptForMs,
        offers: this.#offers,
        pace: this.#pace,
        will: this.#setup.will?.(),
      },
      opened: () => {
        openedAt = performance.now();
        this.#offers = session.offers;
        this.#speaks5 = version === 5;
        if (this.#speaks5) this.#hangUps = 0;
        this.#setup.up(session);
      },
      closed: (error) => {
        Object.assign(this.#before, this.bytes);
        this.#session = undefined;
        if (this.#stopped) return;
        if (openedAt === undefined && this.#asksForLess(error)) {
          this.#connect(version);
          return;
        }
        if (openedAt === undefined && version === 5 && this.#wantsOldProtocol(error)) {
          this.#connect(4);
          return;
        }
        if (openedAt !== undefined) this.flooded = session.flooded;
        if (openedAt !== undefined && performance.now() - openedAt > STABLE_MS) this.#failures = 0;
        this.#timer = setTimeout(() => this.start(), backOffMs(this.#failures++, Math.random()));
        const problem = error ? explainFailure(error) : "the broker closed the connection";
        this.#setup.down(problem + this.#rivalHint(error, openedAt), openedAt !== undefined);
      },
    });
    this.#session = session;
    session.start();
  }

  /** A broker keeps one session for a client id, and ends the older. */
  #rivalHint(error: Error | undefined, openedAt: number | undefined): string {
    const { code, reasonCode } = (error ?? {}) as { code?: unknown; reasonCode?: number };
    const isShort = openedAt !== undefined && performance.now() - openedAt < CUT_SHORT.withinMs;
    this.#cutShort = isShort && (!error || code === "ECONNRESET") ? this.#cutShort + 1 : 0;
    if (reasonCode !== TAKEN_OVER && this.#cutShort < CUT_SHORT.sessions) return "";
    const verb = reasonCode === TAKEN_OVER ? "has" : "may have";
    return `; another client ${verb} the id ${this.#setup.clientId}, so give each gateway a name of its own`;
  }

  #asksForLess(error: Error | undefined): boolean {
    const { code } = (error ?? {}) as { code?: unknown };
    const { retain, qos } = this.#offers;
    this.#offers = { retain: retain && code !== NO_RETAIN, qos: code === NO_QOS ? 0 : qos };
    return this.#offers.retain !== retain || this.#offers.qos !== qos;
  }

  /**
   * Some old brokers just hang up on MQTT 5, but so does any that is restarting. Since 3.1.1 hides refusals, it takes
   * two hang-ups in a row, from a broker that has not been heard to speak 5.
   */
  #wantsOldProtocol(error: Error | undefined): boolean {
    if (this.#setup.broker.protocol !== "auto") return false;
    const { code } = (error ?? {}) as { code?: unknown };
    const hungUp = error?.name !== "InputError" && (code === undefined || code === "ECONNRESET");
    this.#hangUps = hungUp ? this.#hangUps + 1 : 0;
    return WRONG_VERSION.has(code) || this.#hangUps >= (this.#speaks5 ? 10 : 2);
  }
}
