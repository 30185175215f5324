/** What the broker has told of each gateway, and what that means now. */
import { MINUTE, SECOND } from "../model/duration.js";
import { type Alarm, type Doubt, type Gateway, type Reach, STANDINGS, type Standing } from "../model/fleet.js";
import { FleetDigests } from "./fleet-digests.js";
import { type Status, statusIn } from "./heard.js";
import { type Hearing, hearingAfter, missedAt } from "./hearing.js";

const MOST_GATEWAYS = 200_000;
/** A gateway's clock may be so far out before that is noticed. */
const SKEW_MS = 5 * MINUTE;
/** A broker may tell its uptime some seconds late. */
const UPTIME_SLACK_MS = 30 * SECOND;
/** No gateway ran before this, so an earlier time is that of a clock that has not been set. */
const EARLIEST_TIME = Date.UTC(2024, 0);

interface Known {
  /** After a last will, which tells of none, it has the incidents of the status before. */
  said: Status;
  hearing: Hearing;
  /** When it last spoke, if that can be told. */
  spokeAt?: number;
  isClockWrong: boolean;
}

function knownAfter(was: Known | undefined, said: Status, isRetained: boolean, now: number): Known {
  const hearing = hearingAfter(was?.hearing, said, isRetained, now);
  if (hearing.away?.why === "lost") {
    const { at, open = 0, incidents = [] } = was?.said ?? {};
    return { said: { ...said, at, open, incidents }, hearing, spokeAt: was?.spokeAt, isClockWrong: false };
  }
  if (was && isRetained && was.said.at === said.at && was.said.status === said.status) return { ...was, said, hearing };
  const sentAt = isRetained ? Date.parse(said.at ?? "") : now;
  const isClockWrong = sentAt > now + SKEW_MS || sentAt < EARLIEST_TIME;
  if (isClockWrong) return { said, hearing: { ...hearing, heardAt: now }, isClockWrong };
  return { said, hearing, spokeAt: hearing.away ? sentAt || undefined : hearing.heardAt, isClockWrong };
}

function alarmOf({ open, held, incidents }: Status, reach: Reach): Alarm {
  if (incidents.some(({ severity }) => severity === "critical")) return "critical";
  if (open > 0) return "in alarm";
  return held ? "silenced" : reach === "online" ? "none" : "unknown";
}

function standingOf(reach: Reach, alarm: Alarm, { backlog = 0, refused = 0 }: Status): Standing {
  if (alarm === "critical") return alarm;
  if (reach === "lost" || reach === "overdue") return "offline";
  if (reach === "stopped") return alarm === "in alarm" ? "offline" : reach;
  if (alarm === "in alarm") return alarm;
  if (alarm === "silenced") return "in alarm";
  if (reach === "unsure") return reach;
  return backlog + refused > 0 ? "behind" : "well";
}

const byName = new Intl.Collator("en", { numeric: true }).compare;
const iso = (time: number | undefined): string | undefined =>
  time === undefined ? time : new Date(time).toISOString();

export class Fleet {
  /** Messages that were no status, or for which there was no room. */
  skipped = 0;
  /** If the broker tells. Each gateway that lives sends its status again after that. */
  brokerStartedAt = Number.NEGATIVE_INFINITY;
  readonly #lostAfterMs: number;
  readonly #known = new Map<string, Known>();
  readonly #digests = new FleetDigests();
  #names: string[] | undefined;

  /** A gateway is overdue `lostAfterMs` after its heartbeat was due. */
  constructor(lostAfterMs: number) {
    this.#lostAfterMs = lostAfterMs;
  }

  take(topic: string, payload: Buffer, isRetained: boolean, now: number): void {
    const [, name, leaf, level] = topic.split("/");
    const gateway = name.slice(0, 200);
    if (leaf === "digest") {
      if (!this.#digests.take(gateway, level?.slice(0, 3), payload.toString())) this.skipped += 1;
      return;
    }
    const [said, was] = [statusIn(payload), this.#known.get(gateway)];
    if (!was || !said) this.#names = undefined;
    if (payload.length === 0) this.#known.delete(gateway);
    else if (!said || (!was && this.#known.size >= MOST_GATEWAYS)) this.skipped += 1;
    else this.#known.set(gateway, knownAfter(was, said, isRetained, now));
  }

  /** The troubled first. */
  list(now: number): Gateway[] {
    this.#names ??= [...this.#known.keys()].sort(byName);
    const all = this.#names.flatMap((name) => this.find(name, now) ?? []);
    return STANDINGS.flatMap((standing) => all.filter((one) => one.standing === standing));
  }

  find(gateway: string, now: number): Gateway | undefined {
    const known = this.#known.get(gateway);
    if (!known) return undefined;
    const { said, hearing, spokeAt } = known;
    const { version, configVersion, backlog, refused, at, open, incidents } = said;
    const [reach, doubt] = this.#reachOf(known, now);
    const alarm = alarmOf(said, reach);
    return {
      gateway,
      standing: standingOf(reach, alarm, said),
      reach,
      doubt,
      alarm,
      online: reach === "online" || reach === "unsure",
      heardAt: iso(spokeAt),
      lostBy: iso(reach === "lost" ? hearing.away?.since : undefined),
      heartbeatSeconds: hearing.heartbeatMs / SECOND,
      ...{ version, configVersion, backlog, refused, at, open, incidents },
    };
  }

  withDigest(gateway: Gateway): Gateway {
    return { ...gateway, ...this.#digests.of(gateway.gateway) };
  }

  #reachOf({ hearing, isClockWrong }: Known, now: number): [Reach, Doubt?] {
    if (hearing.away) return [hearing.away.why === "stopped" ? "stopped" : "lost"];
    if (now > missedAt(hearing) + this.#lostAfterMs) return ["overdue"];
    if (isClockWrong) return ["unsure", "clock"];
    // One behind a bridge does not notice the restart, so its silence since then proves nothing.
    const hasNotReturned = hearing.heardAt < this.brokerStartedAt - UPTIME_SLACK_MS;
    return hasNotReturned ? ["unsure", "broker-restarted"] : ["online"];
  }
}
