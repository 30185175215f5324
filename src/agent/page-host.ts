import type { Config } from "../config/schema.js";
import type { Event } from "../model/event.js";
import type { Snapshot } from "../model/snapshot.js";
import type { LastReading, Trouble } from "../model/status.js";
import type { Unflushed } from "../store/scan.js";
import type { Log } from "../system/log.js";
import type { Teacher } from "./verdicts/teacher.js";

/** What the page needs of the agent. */
export interface PageSource {
  dataDir: string;
  now(): number;
  snapshot(): Snapshot;
  canStore(): boolean;
  unflushed: Unflushed;
  teacher(): Teacher;
  lastReadings(): LastReading[];
  /** Acknowledges or silences, and says what came of it. Throws `InputError`. */
  act(request: unknown): string | undefined;
  mayJudge(): boolean;
  mayAct(): boolean;
}

/** What the agent needs of whatever serves its page. */
export interface PageHost {
  readonly url: string | undefined;
  readonly trouble: Trouble | undefined;
  /** Starts, moves or stops the server to match the options. Never rejects. */
  sync(options: Config["web"]): Promise<void>;
  tick(elapsedMs: number): void;
  count(event: Event): void;
}

export type PageHostFactory = (source: PageSource, log: Log) => PageHost;
