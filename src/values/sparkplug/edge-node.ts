import { type Broker, brokerName } from "../../broker/broker.js";
import type { SparkplugOptions } from "../../config/values-schema.js";
import { SECOND } from "../../model/duration.js";
import type { Event } from "../../model/event.js";
import { Allowance } from "../../system/allowance.js";
import { within } from "../../system/wait.js";
import { Link } from "../../uplink/link.js";
import type { Session } from "../../uplink/session.js";
import type { Gauge } from "../gauge.js";
import { type Choice, choiceOf } from "../panel.js";
import type { Surroundings } from "../surroundings.js";
import { withBriefOnes } from "./metrics.js";
import { asksForRebirth, birthOf, dataOf, deathOf, hostStateOf } from "./payload.js";
import { Report } from "./report.js";

const NAMESPACE = "spBv1.0";
const BD_SEQ_NOTE = "bdSeq";
const SEQUENCE_LENGTH = 256;
const BIRTHS = { burst: 3, periodMs: 10 * SECOND };
const GOODBYE_MS = SECOND / 2;

/** What holds for one connection. */
interface Life {
  session: Session;
  isSubscribed: boolean;
  /** The timestamp with which the primary host last said that it is online. */
  hostOnlineAt?: number;
  /** That of the last message. There is none before the first birth. */
  seq?: number;
  isBirthOwed: boolean;
  isEnding: boolean;
  /** The last page of each watch since the last message, whose alarm may be over before the next. */
  pages: Map<string, Event>;
}

/** The gateway as a Sparkplug B edge node. A connection has one will, and the uplink's is taken, so it has its own. */
export class EdgeNode {
  readonly #around: Surroundings;
  readonly #options: SparkplugOptions;
  readonly #node: string;
  readonly #link: Link;
  readonly #choose: Choice;
  readonly #report: Report;
  readonly #births = new Allowance(BIRTHS.burst, BIRTHS.periodMs);
  /** That of the open connection, or else of the next. */
  #bdSeq = 0;
  #life: Life | undefined;
  #warning: string | undefined;

  constructor(around: Surroundings, gateway: string, broker: Broker, options: SparkplugOptions) {
    this.#around = around;
    this.#options = options;
    this.#node = options.node ?? gateway;
    this.#choose = choiceOf(options.channels, "sparkplug", around.log);
    this.#report = new Report(options);
    this.#link = new Link({
      broker,
      clientId: `sentinode.spb-${gateway}`,
      will: () => {
        this.#bdSeq = ((around.store.recall<number>(BD_SEQ_NOTE) ?? -1) + 1) % SEQUENCE_LENGTH;
        return { topic: this.#topicOf("NDEATH"), payload: this.#death(), retain: false, isAlwaysSent: true };
      },
      up: (session) => this.#up(session),
      down: (problem) => {
        if (!this.#life?.isEnding) this.#warn(`no connection to ${brokerName(broker.url)}: ${problem}`);
        this.#life = undefined;
      },
      message: (topic, payload, retained) => this.#heard(topic, payload, retained),
    });
  }

  start(): void {
    this.#link.start();
  }

  async stop(): Promise<void> {
    await this.#sayDeath();
    await this.#link.stop();
  }

  paged(event: Event): void {
    if (this.#life?.seq !== undefined) this.#life.pages.set(event.watch, event);
  }

  /** A message waits for the answer to the last, so on a slow link news is merged and not queued. */
  tick(gauges: readonly Gauge[], watches: readonly string[]): void {
    const life = this.#life;
    if (!life?.isSubscribed || life.isEnding || !life.session.isIdle) return;
    if (this.#options.primaryHost !== undefined && life.hostOnlineAt === undefined) return;
    const { clock } = this.#around;
    const [time, monotonic] = [Math.round(clock.now()), clock.monotonic()];
    const open = withBriefOnes(this.#around.openIncidents(), life.pages.values());
    const present = {
      gauges: this.#choose(gauges),
      incidents: this.#report.incidentsOf(open, watches, time),
      monotonic,
    };
    life.isBirthOwed ||= this.#report.isOutgrown(present);
    if (life.isBirthOwed && !this.#births.take(monotonic)) return;
    life.pages.clear();
    if (life.isBirthOwed) {
      life.isBirthOwed = false;
      life.seq = 0;
      this.#publish(life, "NBIRTH", birthOf(this.#bdSeq, time, this.#report.birth(present)));
      return;
    }
    const news = this.#report.news(present);
    if (news.length === 0) return;
    life.seq = ((life.seq ?? 0) + 1) % SEQUENCE_LENGTH;
    this.#publish(life, "NDATA", dataOf(life.seq, time, news));
  }

  #topicOf(verb: "NBIRTH" | "NDATA" | "NDEATH" | "NCMD"): string {
    return `${NAMESPACE}/${this.#options.group}/${verb}/${this.#node}`;
  }

  #death(): Buffer {
    return deathOf(this.#bdSeq, Math.round(this.#around.clock.now()));
  }

  #up(session: Session): void {
    const { primaryHost } = this.#options;
    const life: Life = { session, isSubscribed: false, isBirthOwed: true, isEnding: false, pages: new Map() };
    this.#life = life;
    this.#warning = undefined;
    this.#around.store.note(BD_SEQ_NOTE, this.#bdSeq);
    this.#around.log.info(`Sparkplug: connected${primaryHost ? `; values wait for the host ${primaryHost}` : ""}`);
    const filters = [this.#topicOf("NCMD"), ...(primaryHost ? [`${NAMESPACE}/STATE/${primaryHost}`] : [])];
    session.subscribe(filters, (refusal) => {
      if (refusal) this.#warn(`the broker refused ${filters.join(" or ")}: ${refusal}; check its ACL`);
      life.isSubscribed = true;
    });
  }

  #heard(topic: string, payload: Buffer, retained: boolean): void {
    const life = this.#life;
    if (!life) return;
    if (topic === this.#topicOf("NCMD")) {
      life.isBirthOwed ||= !retained && asksForRebirth(payload);
      return;
    }
    const state = hostStateOf(payload);
    if (!state) this.#warn(`${topic} is not a STATE of Sparkplug 3; leave out primaryHost for an older host`);
    // A host's old will may come after its new birth.
    if (!state || state.timestamp < (life.hostOnlineAt ?? Number.NEGATIVE_INFINITY)) return;
    if (state.online) {
      // A host that has come back with no word of having gone has lost what it knew.
      life.isBirthOwed ||= state.timestamp !== life.hostOnlineAt;
      life.hostOnlineAt = state.timestamp;
    } else if (life.hostOnlineAt !== undefined && !life.isEnding) {
      this.#around.log.info(`Sparkplug: the host ${this.#options.primaryHost} has gone offline`);
      void this.#sayDeath().then(() => life.session.end());
    }
  }

  #publish(life: Life, verb: "NBIRTH" | "NDATA", payload: Buffer): void {
    life.session.send({
      ...{ topic: this.#topicOf(verb), payload, retain: false, qos: 0 },
      answer: (refusal) => {
        if (!refusal) return;
        life.isBirthOwed = true;
        this.#warn(`the broker refused an ${verb}: ${refusal}; send fewer channels`);
      },
    });
  }

  async #sayDeath(): Promise<void> {
    const life = this.#life;
    if (!life || life.isEnding) return;
    life.isEnding = true;
    const death = { topic: this.#topicOf("NDEATH"), payload: this.#death(), retain: false };
    await within(GOODBYE_MS, new Promise((answer) => life.session.send({ ...death, answer })));
  }

  #warn(warning: string): void {
    if (warning !== this.#warning) this.#around.log.warn(`Sparkplug: ${warning}`);
    this.#warning = warning;
  }
}
