import { DAY, formatDuration, MINUTE, SECOND } from "../model/duration.js";
import type { Finding } from "../model/finding.js";
import type { Reading } from "../model/reading.js";
import * as is from "../model/state.js";
import type { Trouble } from "../model/status.js";
import { listNames, withUnit } from "../model/text.js";
import type { ChannelState } from "./channel.js";
import { Listening } from "./listening.js";
import { Rhythm } from "./rhythm.js";
import { Screening, type ScreeningHost } from "./screening.js";
import {
  channelKey,
  deviceKey,
  findingOf,
  type HealthFinding,
  isOfPart,
  lasting,
  type OpenTrouble,
  type Problem,
  silenceKey,
  sourceKey,
  summaryAt,
} from "./troubles.js";

/** How long a source, or a channel that a watch names, may take to give its first reading. */
const FIRST_READING_MS = 15 * MINUTE;
const MAX_LISTED = 32;
/** A source that still has a fault reports it within so many of its readings. */
const CONFIRMED_WITHIN = 10;

/** A part's fault explains the silence that began with it, and no other. */
const explains = ({ kind, since }: Trouble, rhythm: Rhythm): boolean =>
  kind !== "too-many-channels" && !(rhythm.last > since + rhythm.interval);

/** The readings of a batch are one arrival. */
function arrive(rhythm: Rhythm, time: number, measuredAt: number): void {
  if (measuredAt >= time || !(time - rhythm.last < SECOND)) rhythm.arrive(time);
}

/** Sources, devices and channels that have gone silent, stuck or out of range. Each problem is told once, and so is its end. */
export class Health {
  static readonly state: is.State<Health> = {
    open: is.map(
      is.record<OpenTrouble>({ subject: is.text, source: is.text, kind: is.text, summary: is.text, since: is.number }),
    ),
    rhythms: is.map(is.made(() => new Rhythm())),
    listening: is.part,
  };

  open = new Map<string, OpenTrouble>();
  rhythms = new Map<string, Rhythm>();
  readonly listening = new Listening();
  readonly #tell: (found: HealthFinding) => void;
  /** The faults of parts that a source has not reported since it was started, and when that was. */
  readonly #unconfirmed = new Map<string, number>();
  /** When a source or device came back: its channels get their time to follow. */
  readonly #resumed = new Map<string, number>();

  readonly #teller: ScreeningHost = {
    isOpen: (key) => this.open.has(key),
    raise: (key, { name, source }, problem) => this.#raise(key, name, source, problem),
    clear: (key, { name, source }, news, time) => this.#clear(key, source, [name], news, time),
    tell: ({ name, source }, finding) => this.#tell({ subject: name, source, finding }),
  };
  readonly #screening = new Screening(this.#teller);

  constructor(tell: (found: HealthFinding) => void) {
    this.#tell = tell;
  }

  /** For the other checks of a channel's health. */
  get teller(): ScreeningHost {
    return this.#teller;
  }

  get screening(): Screening {
    return this.#screening;
  }

  troubles(now: number): Trouble[] {
    return [...this.open.values()].map((trouble) => {
      const { subject, kind, since, channels } = trouble;
      return { subject, kind, summary: summaryAt(trouble, now), since, ...(channels && { channels }) };
    });
  }

  /** The finding, with the time that its trouble has lasted by now. */
  presentOf(finding: Finding, now: number): Finding {
    const trouble = this.open.get(finding.alarm ?? "");
    return trouble?.wording ? { ...finding, summary: summaryAt(trouble, now) } : finding;
  }

  standing(): HealthFinding[] {
    return [...this.open].map(([key, trouble]) => findingOf(key, trouble));
  }

  /** The usual time between the source's readings. */
  intervalOf(source: string): number {
    return this.rhythms.get(source)?.interval ?? 0;
  }

  /** For how long the channel's last reading can be called current. A usual absence does not make that longer. */
  lifetimeOf({ source, rhythm, options }: ChannelState): number {
    const patience = options.silentAfter ?? (rhythm.patience() < Infinity ? rhythm.patience() : DAY);
    return this.open.size > 0 && this.#isDown(source, rhythm) ? Math.min(patience, 2 * rhythm.interval) : patience;
  }

  /** Names the sources that should speak, and forgets the troubles of any others. */
  expect(sources: readonly string[]): void {
    for (const source of this.rhythms.keys()) if (!sources.includes(source)) this.rhythms.delete(source);
    for (const source of sources) this.#rhythmOf(source);
    for (const key of this.open.keys()) {
      const [scope, name] = key.split("\0");
      if (scope !== "channel" && !sources.includes(name)) this.open.delete(key);
    }
  }

  /** Brings the channels and their open troubles into step, after a restore or a new configuration. */
  adopt(channels: Map<string, ChannelState>): void {
    for (const [key, { subject, kind }] of this.open) {
      if (!/^(?:channel|device)\0/.test(key)) continue;
      const channel = channels.get(subject);
      if (!channel) this.open.delete(key);
      else if (key === channelKey(channel)) channel.trouble = kind;
    }
  }

  fault(source: string, kind: string, message: string, time: number, part?: string): void {
    const key = sourceKey(source, part);
    this.#unconfirmed.delete(key);
    if (this.open.has(key)) return;
    this.#raise(key, source, source, { kind, summary: `${source}: ${message}`, channels: [], onset: time });
  }

  /** A part that the source no longer has is never reported as recovered, so its fault must be reported again to stand. */
  restarted(source: string, time: number): void {
    for (const key of this.open.keys())
      if (isOfPart(key, source) && !key.endsWith("\0channels")) this.#unconfirmed.set(key, time);
  }

  /** Ends those that a working source has had time to report. Returns the channels that they alone had excused. */
  dropUnconfirmed(channels: Map<string, ChannelState>, time: number): ChannelState[] {
    const orphans: ChannelState[] = [];
    for (const [key, since] of this.#unconfirmed) {
      const trouble = this.open.get(key);
      const { last, interval } = this.#rhythmOf(trouble?.source ?? key.split("\0")[1]);
      if (trouble && !(last - since > Math.max(CONFIRMED_WITHIN * interval, 10 * SECOND))) continue;
      this.#unconfirmed.delete(key);
      if (!trouble) continue;
      const { source } = trouble;
      const unheard = [...channels.values()].filter(
        (one) => one.source === source && one.rhythm.last < since && explains(trouble, one.rhythm),
      );
      this.#clear(key, source, [], `${source} no longer reports a fault of ${key.split("\0")[2]}`, time);
      orphans.push(...unheard.filter(({ rhythm }) => !this.#isDown(source, rhythm)));
    }
    return orphans;
  }

  recovered(source: string, time: number, part?: string): void {
    this.#clear(sourceKey(source, part), source, [], `${source}${part ? ` (${part})` : ""} works again`, time);
  }

  heard(reading: Reading, time: number, measuredAt: number): void {
    const { source, device } = reading;
    const rhythm = this.#rhythmOf(source);
    const interrupted = time - rhythm.last > rhythm.patience() && rhythm.last >= this.listening.since;
    if (interrupted) this.#resumed.set(source, time);
    arrive(rhythm, time, measuredAt);
    if (this.open.size === 0) return;
    this.#clear(silenceKey(source), source, [], `${source} sends readings again`, time);
    const key = deviceKey(reading);
    const channels = this.open.get(key)?.channels;
    if (!channels) return;
    this.#resumed.set(key, time);
    this.#clear(key, source, channels, `${device || source} sends readings again`, time);
  }

  /** Returns whether the value is one that watches may see. */
  admit(channel: ChannelState, value: number | string, time: number, measuredAt: number): boolean {
    const { name, rhythm, stillness } = channel;
    arrive(rhythm, time, measuredAt);
    if (channel.trouble === "silent") this.#clearChannel(channel, `${name} has readings again`, time);
    if (typeof value === "string") return true;
    if (!this.#screening.isInRange(channel, value, time)) return false;
    this.#screening.checkAlternation(channel, value);
    // A total stands still whenever nothing is used.
    if (channel.role === "measurement" || channel.role === "angle") stillness.observe(time, value);
    else if (channel.trouble !== "stuck") return true;
    if (value === stillness.value && stillness.isStuck(time)) {
      if (channel.trouble !== "") return true;
      const { since } = stillness;
      const reading = withUnit(String(value), channel.unit);
      const words = lasting(`${name} has read exactly ${reading}`, time - since, ", far longer than usual");
      this.#raiseChannel(channel, { kind: "stuck", ...words, value, onset: since });
    } else if (channel.trouble === "stuck") this.#clearChannel(channel, `${name} moves again`, time);
    return true;
  }

  checkSilence(channels: Map<string, ChannelState>, time: number, isPassing: (channel: ChannelState) => boolean): void {
    for (const [source, rhythm] of this.rhythms) {
      const since = this.#silentSince(rhythm, source);
      const due = this.listening.after(since, Number.isNaN(rhythm.last) ? FIRST_READING_MS : rhythm.patience());
      if (time <= due) continue;
      const at = Math.max(due, rhythm.usualReturn);
      if (time <= at || this.#isDown(source, rhythm)) continue;
      const words = lasting(`${source} has sent no readings`, at - since);
      this.#raise(silenceKey(source), source, source, { kind: "silent", ...words, channels: [], onset: since }, at);
    }
    for (const channel of channels.values()) {
      const isMinor = channel.role === "housekeeping" && channel.options.silentAfter === undefined && !channel.inputAs;
      // A formula says for itself why it has no reading.
      if (channel.onDemand || channel.formula || isMinor || channel.trouble === "silent") continue;
      const { rhythm } = channel;
      const since = this.#silentSince(rhythm, channel.source);
      const unseen = Number.isNaN(rhythm.last);
      const awaited = unseen && (channel.readers.length > 0 || channel.inputAs) ? this.#firstPatience() : Infinity;
      const due = this.listening.after(since, channel.options.silentAfter ?? (unseen ? awaited : rhythm.patience()));
      if (time <= due) continue;
      const at = channel.options.silentAfter === undefined ? this.#excusedUntil(channel, due) : due;
      if (time <= at || this.#isDown(channel.source || (channel.options.source ?? ""), rhythm)) continue;
      if (
        channel.options.silentAfter === undefined &&
        (isPassing(channel) || this.#blameDevice(channel, channels, time, at))
      )
        continue;
      const advice = channel.source === "" ? "; no source has a field of that name" : "";
      const words = lasting(`${channel.name} has had no reading`, at - since, advice);
      this.#raiseChannel(channel, { kind: "silent", ...words, onset: since }, at);
    }
  }

  /** Returns whether the channel's whole device is silent, or only just back. That is one trouble, for all its channels. */
  #blameDevice(channel: ChannelState, all: Map<string, ChannelState>, time: number, at: number): boolean {
    const { source, device, rhythm } = channel;
    const key = deviceKey(channel);
    if (source === "") return false;
    if (this.open.has(key) || time - (this.#resumed.get(key) ?? Number.NaN) <= rhythm.patience()) return true;
    const own = [...all.values()].filter((one) => one.source === source && one.device === device && !one.onDemand);
    const since = own.reduce((latest, one) => Math.max(latest, one.rhythm.last || -Infinity), -Infinity);
    if (own.length < 2 || !(since - rhythm.last <= 2 * rhythm.interval)) return false;
    const channels = [channel, ...own.filter((one) => one !== channel)].slice(0, MAX_LISTED).map(({ name }) => name);
    const subject = `${device || listNames(channels)} ${device || channels.length === 1 ? "has" : "have"}`;
    const words = lasting(`${subject} sent no readings`, at - since);
    this.#raise(key, channel.name, source, { kind: "silent", ...words, channels, onset: since }, at);
    return true;
  }

  #silentSince(rhythm: Rhythm, source: string): number {
    return Math.max(rhythm.last || this.listening.since, this.#resumed.get(source) ?? -Infinity);
  }

  /** A channel that is `due` is excused by its own usual absence, and by its source's if that has begun. */
  #excusedUntil({ rhythm, source }: ChannelState, due: number): number {
    const ofSource = this.rhythms.get(source);
    return Math.max(due, rhythm.usualReturn, ofSource && ofSource.last < due ? ofSource.usualReturn : due);
  }

  #firstPatience(): number {
    return Math.max(FIRST_READING_MS, ...[...this.rhythms.values()].map((rhythm) => rhythm.patience()));
  }

  /** A source that is known to be down explains its own silence and that of its channels. */
  #isDown(source: string, rhythm: Rhythm): boolean {
    if (this.open.has(silenceKey(source)) || this.open.has(sourceKey(source))) return true;
    return [...this.open].some(([key, trouble]) => isOfPart(key, source) && explains(trouble, rhythm));
  }

  #rhythmOf(source: string): Rhythm {
    let rhythm = this.rhythms.get(source);
    if (!rhythm) {
      rhythm = new Rhythm();
      this.rhythms.set(source, rhythm);
    }
    return rhythm;
  }

  #raiseChannel(channel: ChannelState, problem: Omit<Problem, "channels">, at?: number): void {
    if (channel.trouble === problem.kind) return;
    channel.trouble = problem.kind;
    this.#raise(channelKey(channel), channel.name, channel.source, { ...problem, channels: [channel.name] }, at);
  }

  #clearChannel(channel: ChannelState, news: string, time: number): void {
    channel.trouble = "";
    this.#clear(channelKey(channel), channel.source, [channel.name], news, time);
  }

  #raise(key: string, subject: string, source: string, { wording, ...problem }: Problem, at?: number): void {
    const { kind, summary, onset: since, channels } = problem;
    const step = this.open.has(key) ? "worsen" : "raise";
    this.open.set(key, {
      subject,
      source,
      kind,
      summary,
      wording,
      since,
      ...(channels.length > 1 ? { channels } : { channel: channels[0] }),
    });
    this.#tell({ subject, source, at, finding: { type: "health", step, alarm: key, ...problem } });
  }

  #clear(key: string, source: string, channels: string[], news: string, time: number): void {
    const trouble = this.open.get(key);
    if (!trouble) return;
    this.open.delete(key);
    if (channels.length === 0) this.#resumed.set(source, time);
    const summary = `${news}, after ${formatDuration(time - trouble.since)}`;
    const finding: Finding = { type: "health", kind: "recovered", step: "end", alarm: key, channels, summary };
    this.#tell({ subject: trouble.subject, source, finding: { ...finding, evidence: { from: trouble.kind } } });
  }
}
