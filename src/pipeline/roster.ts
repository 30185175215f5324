import { DAY, formatDuration, MINUTE } from "../model/duration.js";
import type { Reading, Speaker, Value } from "../model/reading.js";
import * as is from "../model/state.js";
import { LONG_GONE_MS } from "./long-gone.js";

/** So many are taken at their first word. Later ones must stay within hearing, which a passing car does not. */
const FREE_PLACES = 64;
/** So many ids, and none of them twice, number the messages. */
const MESSAGE_IDS = 32;
const MAX_LINES = 4096;
const MAX_MEMBERS = 1024;
const MAX_WAITING = 256;
const MAX_OWNED = 1024;
const SETTLED_MS = 10 * MINUTE;
const SETTLED_VISITS = 3;
/** A radio repeats each message within this. */
const VISIT_MS = 10_000;
const FORGOTTEN_MS = DAY;

interface Heard {
  source: string;
  device: string;
  line: string;
  first: number;
  last: number;
  visits: number;
}

/** A port or a topic. */
interface Line {
  /** Who has each plain field name. */
  owners: Map<string, string>;
  taken: number;
  ids: "unproven" | "devices" | "messages";
}

const savedHeard = is.record<Heard>({
  ...{ source: is.text, device: is.text, line: is.text, first: is.number, last: is.number, visits: is.number },
});

export interface RosterHost {
  /** Whether there is a channel for the field already, or the configuration names it. */
  isWanted(source: string, field: string): boolean;
  forget(source: string, device: string): void;
  notice(source: string, kind: string, message: string): void;
}

const keyOf = (source: string, name: string): string => `${source}\0${name}`;

const isPassing = ({ first, last }: Heard): boolean => last - first < SETTLED_MS;

/**
 * Gives each of the sensors that share a port or topic its own channels. One that was alone at first keeps the plain
 * names for good, so a newcomer renames nothing and disturbs no watch.
 */
export class Roster {
  static readonly state: is.State<Roster> = {
    lines: is.map(is.record<Line>({ owners: is.map(is.text), taken: is.number, ids: is.text })),
    members: is.map(savedHeard),
    waiting: is.map(savedHeard),
  };

  lines = new Map<string, Line>();
  /** The devices that have channels under their own names, and those that wait for them. */
  members = new Map<string, Heard>();
  waiting = new Map<string, Heard>();
  readonly #host: RosterHost;

  constructor(host: RosterHost) {
    this.#host = host;
  }

  /** The reading under its speaker's names; undefined if that is a stranger for whom there is no place. */
  place(reading: Reading, speaker: Speaker, now: number): Reading | undefined {
    const { source, prefix = "" } = reading;
    const line = this.#lineOf(keyOf(source, prefix));
    const within = (name: string): string => (prefix ? `${prefix}.${name}` : name);
    const [device, keys] = [within(speaker.name), speaker.keys.map(within)];
    const measured = [...reading.fields.keys()].filter((field) => !keys.includes(field));
    const visitor = { source, device, line: keyOf(source, prefix), first: now, last: now, visits: 1 };
    const isMember = this.members.has(keyOf(source, device));
    const isOwner = !isMember && measured.some((field) => line.owners.get(field) === device);
    if (this.#numbersMessages(line, speaker, visitor, isMember || isOwner)) return reading;
    const mayBePlain = isOwner ? speaker.standing !== "named" : !isMember && speaker.standing === "alone";
    if (mayBePlain && claim(line, device, measured)) {
      const fields = [...reading.fields].filter(
        ([field]) => !keys.includes(field) || this.#host.isWanted(source, field),
      );
      return { ...reading, fields: new Map(fields) };
    }
    return this.#admits(line, visitor, measured) ? renamed(reading, speaker, device, measured) : undefined;
  }

  /** Nobody misses a device that was only passing. */
  isPassing(source: string, device: string): boolean {
    const heard = this.members.get(keyOf(source, device));
    return heard !== undefined && isPassing(heard);
  }

  sweep(now: number): void {
    if (this.members.size > 0) this.#forget((heard) => isPassing(heard) && now - heard.last > FORGOTTEN_MS);
  }

  #forget(isGone: (heard: Heard) => boolean): void {
    for (const [key, heard] of this.members) {
      if (!isGone(heard)) continue;
      this.members.delete(key);
      this.#host.forget(heard.source, heard.device);
    }
  }

  #lineOf(key: string): Line {
    const { lines } = this;
    const line = lines.get(key) ?? { owners: new Map(), taken: 0, ids: "unproven" };
    if (lines.size < MAX_LINES) lines.set(key, line);
    return line;
  }

  #numbersMessages(line: Line, { keys, standing }: Speaker, visitor: Heard, isKnown: boolean): boolean {
    if (standing === "named" || !/^(?:uu)?id$/i.test(keys.join())) return false;
    if (line.ids === "unproven" && isKnown) line.ids = "devices";
    else if (line.ids === "unproven" && line.taken >= MESSAGE_IDS) {
      line.ids = "messages";
      this.#forget((heard) => heard.line === visitor.line);
      const news = `no ${keys[0]} has come twice, so it is taken to number the messages; \`device: ${keys[0]}\` says otherwise`;
      this.#host.notice(visitor.source, "several-devices", news);
    }
    return line.ids === "messages";
  }

  #admits(line: Line, visitor: Heard, fields: string[]): boolean {
    const { members, waiting } = this;
    const key = keyOf(visitor.source, visitor.device);
    const heard = members.get(key) ?? waiting.get(key) ?? visitor;
    if (visitor.last - heard.last >= VISIT_MS) Object.assign(heard, { last: visitor.last, visits: heard.visits + 1 });
    if (members.has(key)) return true;
    waiting.delete(key);
    const isSettled = heard.visits >= SETTLED_VISITS && !isPassing(heard);
    const isWelcome = line.taken < FREE_PLACES || isSettled;
    if (isWelcome && members.size >= MAX_MEMBERS) this.#makeRoom(visitor);
    const hasPlace = isWelcome && members.size < MAX_MEMBERS;
    (hasPlace ? members : waiting).set(key, heard);
    // The one that was heard longest ago makes room.
    if (waiting.size > MAX_WAITING) waiting.delete(waiting.keys().next().value ?? "");
    if (heard === visitor) this.#announce(line, visitor, fields);
    return hasPlace;
  }

  /** The one that has been gone the longest gives up its place, if that is long. */
  #makeRoom({ source, last: now }: Heard): void {
    const oldest = [...this.members.values()].reduce((a, b) => (b.last < a.last ? b : a));
    if (now - oldest.last <= LONG_GONE_MS) return;
    this.#forget((heard) => heard === oldest);
    const news = `${oldest.device} has been silent for ${formatDuration(now - oldest.last)}, and is forgotten`;
    this.#host.notice(source, "made-room", `all ${MAX_MEMBERS} places for devices were taken; ${news}`);
  }

  #announce(line: Line, { source, device }: Heard, fields: string[]): void {
    const plain = line.taken === 0 ? fields.find((field) => (line.owners.get(field) ?? device) !== device) : undefined;
    if (plain !== undefined) {
      const news = `${device} has the same fields as ${line.owners.get(plain)}, which keeps the plain names, such as ${plain}`;
      this.#host.notice(source, "several-devices", `${news}; the option \`device\` gives each its own`);
    } else if (line.taken === FREE_PLACES) {
      const news = `over ${FREE_PLACES} devices have been heard; a new one is now read once it has stayed for 10m`;
      this.#host.notice(source, "many-devices", news);
    }
    line.taken += 1;
  }
}

/** Returns whether the plain names were free, or the device's own. */
function claim({ owners }: Line, device: string, fields: string[]): boolean {
  if (fields.some((field) => (owners.get(field) ?? device) !== device)) return false;
  for (const field of fields) if (owners.size < MAX_OWNED) owners.set(field, device);
  return true;
}

function renamed(reading: Reading, { name }: Speaker, device: string, measured: string[]): Reading {
  const [fields, units] = [new Map<string, Value>(), new Map<string, string>()];
  for (const field of measured) {
    const own = field.slice(reading.prefix ? reading.prefix.length + 1 : 0);
    // `Rotation X` becomes `Rotation.X`.
    const repeatsName = own[name.length] === " " && own.replaceAll(" ", "-").startsWith(name);
    const full = `${device}.${repeatsName ? own.slice(name.length + 1) : own}`;
    const unit = reading.units?.get(field);
    fields.set(full, reading.fields.get(field) ?? null);
    if (unit) units.set(full, unit);
  }
  return { ...reading, device, fields, units };
}
