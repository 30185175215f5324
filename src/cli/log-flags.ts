/** What the commands that read the local log share. */
import { closest } from "../config/suggest.js";
import { parseDuration } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import type { Period } from "../model/period.js";
import { listNames } from "../model/text.js";
import { END_OF_TIME, type EventFilter } from "../store/queries.js";
import { StoreReader } from "../store/reader.js";

export interface LogFlags {
  config: string;
  json?: boolean;
  since?: string;
  until?: string;
  watch?: string;
  type?: string;
  pages?: boolean;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:\d\d)?)?$/;

/** A time without a zone is UTC, as the times that are printed are. */
export function timeOf(flag: string, text: string): number {
  const ago = parseDuration(text);
  if (ago !== undefined) return Math.max(-END_OF_TIME, Date.now() - ago);
  const [, day, clock = "00:00", zone = "Z"] = ISO_TIME.exec(text.trim().toUpperCase()) ?? [];
  const time = Date.parse(`${day}T${clock}${zone}`);
  // Date.parse takes the 30th of February for a day in March.
  if (!Number.isNaN(time) && new Date(day).toISOString().startsWith(day)) return time;
  throw new InputError(
    `${flag} ${text} is no time; give how long ago, such as 2h or 7d, or a time such as 2026-03-09T10:00Z`,
  );
}

export function periodOf({ since, until }: Pick<LogFlags, "since" | "until">): Period {
  const from = since === undefined ? -END_OF_TIME : timeOf("--since", since);
  const to = until === undefined ? END_OF_TIME : timeOf("--until", until);
  if (from > to) throw new InputError(`--since ${since} is later than --until ${until}; swap them`);
  return { from, to };
}

/** For a command that can do without a gateway, in the way that `instead` says. */
export function configFile(given: string | undefined, instead: string): string {
  const file = given ?? process.env.SENTINODE_CONFIG;
  if (file) return file;
  throw new InputError(`give the gateway's file with --config, or ${instead}`);
}

/** An id as it may have been copied: after a `#`, or in the brackets in which `tail` prints it. */
export const eventIdIn = (text: string): string => text.trim().replace(/^#|^\[|\]$/g, "");

export const filterOf = (flags: Omit<LogFlags, "config">): EventFilter => ({
  ...periodOf(flags),
  watch: flags.watch,
  type: flags.type,
  pages: flags.pages,
});

export function suggestName(name: string, known: string[]): string {
  const meant = closest(name, known);
  return meant
    ? `did you mean ${meant}?`
    : known.length > 0
      ? `there are ${listNames(known, 20)}`
      : "there are none yet";
}

/** Throws `InputError` if no agent has run in the folder. */
export function withLog<Result>(dataDir: string, read: (reader: StoreReader) => Promise<Result>): Promise<Result> {
  return StoreReader.read(dataDir, (reader) => {
    if (!reader) throw new InputError(`the agent has not yet run with ${dataDir}; start it, or check --config`);
    return read(reader);
  });
}
