import { type Action, OPERATOR, patternsOf } from "../../model/action.js";
import { DAY, formatDuration } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { type Event, seqOf } from "../../model/event.js";
import type { GradedFinding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { SilenceReport } from "../../model/status.js";
import { listNames } from "../../model/text.js";
import type { Incident, Standing } from "../../triage/ledger.js";
import type { Triage } from "../../triage/triage.js";
import type { ChannelState } from "../channel.js";
import type { Journal } from "../journal.js";
import type { WatchRunner } from "../runner.js";
import type { Timeline } from "../timeline.js";
import { covererOf, type Silence, Silences, type Target } from "./silences.js";

const MOST_SILENCES = 100;
/** A watch is unlearned from a copy of what it knew, and a full gateway has no room for a copy of all. */
const MOST_MARKED = 512;
const MOST_NAMED = 4;
const MOST_INCIDENTS_NAMED = 32;
/** So many actions are remembered, which is more than can wait for the agent. */
const MOST_DONE = 200;
/** After a longer gap in the readings, the silences that came and went in it are not gone through. */
const LONGEST_CATCH_UP_MS = 31 * DAY;

export interface DeskHost {
  readonly timeline: Timeline;
  readonly journal: Journal;
  readonly triage: Triage;
  readonly channels: ReadonlyMap<string, ChannelState>;
  runners(): ReadonlyMap<string, WatchRunner>;
  /** False just after a restart, while the sources have yet to say what still stands. */
  isAwake(): boolean;
  /** A watch's state has changed, and must be saved with the next event. */
  touched(runner: WatchRunner): void;
}

type Of<Kind> = Extract<Action, { action: Kind }>;
type News = Pick<GradedFinding, "kind" | "summary" | "incident" | "evidence" | "note">;

const subjectOf = (silence: Silence): string => listNames(patternsOf(silence));

/** Carries out an operator's actions, and keeps the watches and the ledger in step with the silences. */
export class Desk {
  static readonly state: is.State<Desk> = { silences: is.part, done: is.list(is.text) };

  readonly silences: Silences;
  /** The ids of the last actions. */
  done: string[] = [];
  /** The watches that are to unlearn what they see until their silence ends. */
  #silenced: WatchRunner[] = [];
  #isOwed = false;
  readonly #host: DeskHost;

  constructor(host: DeskHost) {
    this.#host = host;
    this.silences = new Silences(host.timeline);
  }

  /** Returns its event, or undefined if it has been done before. Throws `InputError`. */
  act(action: Action, now: number): Event | undefined {
    const { id } = action;
    if (id !== undefined && this.done.includes(id)) return undefined;
    const event =
      action.action === "ack"
        ? this.#acknowledge(action, now)
        : action.action === "silence"
          ? this.#silence(action, now)
          : this.#unsilence(action, now);
    if (id !== undefined) this.done = [...this.done, id].slice(-MOST_DONE);
    return event;
  }

  silenceOf(alarm: Standing): string | undefined {
    return this.silences.inForce.length === 0 ? undefined : this.silences.covering(this.#alarmOf(alarm))?.id;
  }

  /** Goes through each start and end up to `now`. `catchUp` first lets the time before each pass. */
  advance(now: number, catchUp: (to: number) => void): void {
    while (this.silences.nextTurn <= now) {
      const at = now - this.silences.nextTurn > LONGEST_CATCH_UP_MS ? now : this.silences.nextTurn;
      catchUp(at);
      this.turn(at);
    }
    if (this.#isOwed && this.#host.isAwake()) this.turn(now);
    this.#mark(now);
  }

  /**
   * Call it whenever the silences or the watches may have changed. Just after a start or a reload, the ledger is not yet
   * up to date. Without `isAwake`, the alarms whose silence has ended wait for the next `advance` that has it.
   */
  turn(now: number, isAwake: boolean = this.#host.isAwake()): void {
    const { journal, triage } = this.#host;
    for (const one of this.silences.turn(now, journal.timeDoubtful)) {
      const summary = `the silence of ${subjectOf(one)} is over, after ${formatDuration(one.to - one.from)}`;
      this.#tell({ kind: "silence-ended", summary, evidence: this.#evidenceOf(one) }, now);
    }
    const runners = [...this.#host.runners().values()];
    this.#silenced =
      this.silences.inForce.length > 0 ? runners.filter((one) => this.silences.covering(this.#watchOf(one))) : [];
    this.#mark(now);
    this.#isOwed = !isAwake;
    for (const runner of runners)
      if (isAwake && runner.isMarked && !this.#silenced.includes(runner)) this.#rewind(runner, now);
    triage.resilence(now, isAwake);
  }

  report(): SilenceReport[] {
    const { timeline, triage, journal } = this.#host;
    return this.silences.inForce.map(({ from, to, isWeekly, ...silence }) => ({
      ...{ ...silence, weekly: isWeekly === true, since: timeline.iso(from), until: timeline.iso(to) },
      holding: [...triage.ledger.alarms.values()]
        .filter((alarm) => alarm.silence === silence.id && !alarm.isAway)
        .map(({ finding }) => journal.labels.apply(finding.summary, finding.channels)),
    }));
  }

  #mark(now: number): void {
    let marked = this.#silenced.filter(({ isMarked }) => isMarked).length;
    for (const runner of this.#silenced) {
      if (marked >= MOST_MARKED) return;
      if (runner.isMarked) continue;
      runner.mark(now);
      if (runner.isMarked) marked += 1;
    }
  }

  #rewind(runner: WatchRunner, now: number): void {
    const summary = `the silence is over, and ${runner.name} judges afresh`;
    for (const { type, alarm, channels } of runner.rewind(now)) {
      const origin = { subject: runner.name, source: runner.channels[0].source };
      const end = { type, alarm, channels, kind: "over", step: "end", lastsMs: 0, summary } as const;
      this.#host.triage.judge(end, origin, now);
    }
    this.#host.touched(runner);
  }

  #acknowledge({ id: action, incident: id, accept, note, by }: Of<"ack">, now: number): Event {
    const { ledger } = this.#host.triage;
    const incident = [...ledger.incidents.values()].find((one) => seqOf(one.id) === seqOf(id));
    if (!incident) throw new InputError(`${id} is no open incident; \`sentinode incidents\` lists them`);
    const all = ledger.alarmsOf(incident).map(({ finding }) => finding.summary);
    const summary = [
      ...all.slice(0, MOST_NAMED),
      ...(all.length > MOST_NAMED ? [`${all.length - MOST_NAMED} more`] : []),
    ].join("; and ");
    const watches = accept ? this.#accepting(incident) : [];
    if (accept && watches.length === 0)
      throw new InputError(`${id} has no change that could be accepted; mend its cause, or edit its watch`);
    incident.ack = { at: now, note };
    const news = {
      kind: "acknowledged",
      summary: `acknowledged${accept ? ", and its changes accepted" : ""}: ${summary}`,
      incident: incident.id,
    };
    const event = this.#tell({ ...news, note, evidence: { action, by } }, now);
    if (accept) this.#accept(watches, now);
    return event;
  }

  /** The watches of an incident's changes, and the others of those channels, which would soon find the same. */
  #accepting(incident: Incident): WatchRunner[] {
    const runners = this.#host.runners();
    const own = this.#host.triage.ledger
      .alarmsOf(incident)
      .flatMap(({ origin, finding }) => (finding.type === "change" ? (runners.get(origin.subject) ?? []) : []));
    const beside = own.flatMap(({ channels }) => this.#host.channels.get(channels[0].name)?.readers ?? []);
    const memories = beside.map(({ runner }) => runner).filter(({ watch }) => watch.usual);
    return [...new Set([...own, ...memories])].filter(({ watch }) => watch.accept);
  }

  #accept(watches: WatchRunner[], now: number): void {
    const moves = new Map<string, number>();
    for (const { watch, labels } of watches) {
      const move = watch.away?.() ?? Number.NaN;
      if (!moves.has(labels[0].name) && Number.isFinite(move)) moves.set(labels[0].name, move);
    }
    for (const runner of watches) {
      runner.accept(now, moves.get(runner.labels[0].name) ?? 0);
      this.#host.touched(runner);
    }
    const names = new Set(watches.map(({ name }) => name));
    const { triage } = this.#host;
    for (const alarm of [...triage.ledger.alarms.values()])
      if (alarm.finding.type === "change" && names.has(alarm.origin.subject)) triage.accepted(alarm, now);
  }

  #silence({ action: _, id: action, at, by, for: forMs, ...rest }: Of<"silence">, now: number): Event {
    const { timeline, channels } = this.#host;
    const leftMs = Math.min(forMs, at === undefined ? forMs : Date.parse(at) + forMs - now - timeline.offset);
    if (leftMs <= 0) throw new InputError(`the silence ran out before the agent got it; it was asked for at ${at}`);
    if (this.silences.timed.size >= MOST_SILENCES)
      throw new InputError(`${MOST_SILENCES} silences are in force, which is the limit; end one first`);
    const targets = [
      ...[...channels.values()].map(({ name, source }) => this.#targetOf("", [name], source)),
      ...[...this.#host.runners().values()].map((runner) => this.#watchOf(runner)),
      ...[...this.#host.triage.ledger.alarms.values()].map(({ origin }) =>
        this.#targetOf(origin.subject, [], origin.source),
      ),
    ];
    const silence = { ...rest, id: action ?? String(this.#host.journal.nextSeq), from: now, to: now + leftMs };
    const only = (pattern: string, all?: string[]): string[] => (all?.includes(pattern) ? [pattern] : []);
    for (const one of patternsOf(rest)) {
      const scope = {
        channels: only(one, rest.channels),
        devices: only(one, rest.devices),
        watches: only(one, rest.watches),
      };
      if (!targets.some(covererOf(scope)))
        throw new InputError(`nothing is called ${one}; \`sentinode status\` lists the names`);
    }
    this.silences.add(silence);
    const evidence = { action, by, ...this.#evidenceOf(silence), until: timeline.iso(silence.to) };
    const summary = `silenced ${subjectOf(silence)} for ${formatDuration(forMs)}`;
    const event = this.#tell({ kind: "silenced", summary, evidence, note: silence.note }, now);
    this.turn(now);
    return event;
  }

  #unsilence({ id: action, silence: id, note, by }: Of<"unsilence">, now: number): Event {
    const { inForce } = this.silences;
    const named = inForce.filter((one) => one.id === id);
    const meant = named.length > 0 ? named : inForce.filter((one) => patternsOf(one).join() === id);
    if (meant.length === 0) throw new InputError(`no silence ${id} is in force; \`sentinode silences\` lists them`);
    const events = meant.map((silence) => {
      this.silences.end(silence, now);
      const summary = `the silence of ${subjectOf(silence)} was ended, after ${formatDuration(now - silence.from)}`;
      return this.#tell(
        { kind: "silence-ended", summary, evidence: { action, by, ...this.#evidenceOf(silence) }, note },
        now,
      );
    });
    this.turn(now);
    return events[0];
  }

  /** Whoever gets the pages needs these too, so a metered link sends them. */
  #tell(news: News, now: number): Event {
    const said = { ...news, note: news.note || undefined };
    return this.#host.journal.write(OPERATOR, { type: "health", severity: "info", channels: [], ...said }, now, true);
  }

  /** Names a silence, and the open incidents that it bears on. */
  #evidenceOf(silence: Silence): { silence: string; incidents?: string[] } {
    const [{ ledger }, covers] = [this.#host.triage, covererOf(silence)];
    const covered = [...ledger.alarms.values()].filter((one) => ledger.isOpen(one) && covers(this.#alarmOf(one)));
    const incidents = [...new Set(covered.map(({ incident }) => incident))].slice(0, MOST_INCIDENTS_NAMED);
    return { silence: silence.id, ...(incidents.length > 0 && { incidents }) };
  }

  #alarmOf({ origin, finding }: Standing): Target {
    const isOfAll = finding.weights !== undefined || finding.type === "health";
    return { ...this.#targetOf(origin.subject, finding.channels, origin.source), isOfAll };
  }

  #watchOf({ name, channels }: WatchRunner): Target {
    const names = channels.map((channel) => channel.name);
    return this.#targetOf(name, names, channels[0].source);
  }

  #targetOf(watch: string, channels: readonly string[], source: string): Target {
    const device = this.#host.channels.get(channels[0])?.device;
    return { watch, channels, devices: device ? [source, device] : [source] };
  }
}
