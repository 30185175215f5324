import type { Fields, Speaker, Value } from "../model/reading.js";
import { isIdentityKey, isIndexKey, isLabelKey, speakerName } from "./speaker-keys.js";
import { YES_OR_NO } from "./tokens.js";

type Kind = "identity" | "label" | "index" | "none";

/** What is known of a field that may or may not name a sensor. */
interface Trial {
  last: Value;
  /** How often in a row it has held `last`. */
  run: number;
  earlier: Set<Value>;
  verdict?: "speaker" | "measurement";
}

const MAX_KEYS = 1024;
const MAX_INDEX = 32;
/** Sensors take turns, and a state lasts. */
const LASTING_RUN = 3;
const STATUS = /^(?:ok|err(?:or)?|fail|warn|alarm|high|low|open|closed|ST|US|GS|NT|OL)$/i;
const SOUNDS_LIKE_DEVICE = /\d|^[A-Z]$/;

/** What two lines of one shape have in common, if the first name may begin with a device's. */
const alikeIn = (fields: Fields): string => [...fields.keys()].join().replace(/^[^,]* /, "");

/** Works out who is speaking on one port or topic, from the fields of what is said. */
export class SpeakerFinder {
  readonly #named: readonly string[] | undefined;
  readonly #kinds = new Map<string, Kind>();
  readonly #trials = new Map<string, Trial>();
  /** Who first said each field; empty once another has said it too. */
  readonly #sayers = new Map<string, string>();

  #overheard: { ending: string; fields: string } | undefined;

  /** `named` are the fields that the user says name the device. With an empty list, nothing is split. */
  constructor(named?: readonly string[]) {
    this.#named = named;
  }

  /** `lead` stood before the fields. With `isColumns`, a word in the first of them may be the device's. */
  identify(fields: Fields, lead?: string, isColumns: boolean = false): Speaker | undefined {
    const speaker = this.#speakerIn(fields, lead, isColumns);
    const isShared = speaker?.standing === "alone" && this.#isShared(speaker, fields);
    return isShared ? { ...speaker, standing: "shared" } : speaker;
  }

  /** A line that may have lost its start still has the end of its speaker's name. */
  overhear(fields: Fields, lead: string | undefined, isColumns: boolean): void {
    const ending = this.#speakerIn(fields, lead, isColumns)?.name.split("-").at(-1);
    this.#overheard = ending ? { ending, fields: alikeIn(fields) } : undefined;
  }

  #speakerIn(fields: Fields, lead: string | undefined, isColumns: boolean): Speaker | undefined {
    if (this.#named?.length === 0) return undefined;
    const given = this.#named?.filter((key) => (fields.get(key) ?? null) !== null);
    const keys = given ?? this.keysIn(fields, isColumns);
    if (keys.length === 0 && lead === undefined) return undefined;
    const parts = keys.map((key) => fields.get(key) ?? null);
    const isNumber = lead === undefined && parts.every((part) => /^\d+$/.test(String(part)));
    const name = speakerName([...(isNumber ? [keys[0].split(/[ _]/)[0]] : lead ? [lead] : []), ...parts]);
    return { name, keys, standing: given?.length ? "named" : "alone" };
  }

  /** The fields that say who is speaking. */
  keysIn(fields: Fields, isColumns: boolean = false): string[] {
    const keys: string[] = [];
    let isFirst = true;
    for (const [key, value] of fields) {
      const kind = this.#kindOf(key);
      const isWord = typeof value === "string" && value !== "" && !/^-?\d*\.\d+$/.test(value) && !YES_OR_NO.test(value);
      if (
        kind === "identity"
          ? isWord || (Number.isInteger(value) && Number(value) >= 0)
          : kind === "label" && isWord && !/^\d+$/.test(value)
      )
        keys.push(key);
      else if (key === "src" && isWord && fields.has("method")) keys.push(key);
      else if (key === "channel" && keys.length > 0 && fields.has("model")) keys.push(key);
      else if (isFirst && kind !== "none" && isIndexKey(key) && this.#counts(key, Number(value), fields))
        keys.push(key);
      else if (isFirst && isColumns && isWord && !STATUS.test(value) && this.#takesTurns(key, value)) keys.push(key);
      isFirst &&= /^(?:time|ts|timestamp)$/i.test(key);
    }
    return keys;
  }

  #kindOf(key: string): Kind {
    let kind = this.#kinds.get(key);
    if (kind) return kind;
    kind = isIdentityKey(key) ? "identity" : isLabelKey(key) ? "label" : isIndexKey(key) ? "index" : "none";
    if (this.#kinds.size < MAX_KEYS) this.#kinds.set(key, kind);
    return kind;
  }

  #trialOf(key: string): Trial {
    const trial = this.#trials.get(key) ?? { last: null, run: 0, earlier: new Set() };
    if (this.#trials.size < MAX_KEYS) this.#trials.set(key, trial);
    return trial;
  }

  /** `sensor = 512` is a reading. An index is small, and among whole numbers it must be seen to count round. */
  #counts(key: string, value: number, fields: Fields): boolean {
    const trial = this.#trialOf(key);
    const { last } = trial;
    const follows = last === null || value === Number(last) + 1 || (value <= 1 && value < Number(last));
    const isAmongDecimals = [...fields.values()].some((other) => typeof other === "number" && !Number.isInteger(other));
    if (!(Number.isInteger(value) && value >= 0 && value <= MAX_INDEX)) trial.verdict = "measurement";
    else if (isAmongDecimals || (follows && value < Number(last))) trial.verdict ??= "speaker";
    else if (!follows) trial.verdict ??= "measurement";
    trial.last = value;
    return trial.verdict !== "measurement";
  }

  #takesTurns(key: string, word: string): boolean {
    const trial = this.#trialOf(key);
    if (trial.verdict === undefined) {
      trial.run = word === trial.last ? trial.run + 1 : 1;
      if (SOUNDS_LIKE_DEVICE.test(word) || (trial.run === 1 && trial.earlier.has(word))) trial.verdict = "speaker";
      else if (trial.run >= LASTING_RUN || trial.earlier.size > MAX_INDEX) trial.verdict = "measurement";
      trial.earlier.add(word);
      trial.last = word;
    }
    return trial.verdict !== "measurement";
  }

  #isShared({ name, keys }: Speaker, fields: Fields): boolean {
    const other = this.#overheard;
    let isShared = other !== undefined && !name.endsWith(other.ending) && other.fields === alikeIn(fields);
    for (const field of fields.keys()) {
      const sayer = this.#sayers.get(field);
      if (sayer === name || keys.includes(field)) continue;
      if (sayer !== undefined || this.#sayers.size < MAX_KEYS) this.#sayers.set(field, sayer === undefined ? name : "");
      isShared ||= sayer !== undefined;
    }
    return isShared;
  }
}
