/** The agent's log: plain lines on stderr, in the journal's form when that is where they go. */
import { fstatSync } from "node:fs";
import { MINUTE, SECOND } from "../model/duration.js";
import { printable } from "../model/text.js";
import { Allowance } from "../system/allowance.js";
import type { Log } from "../system/log.js";

const SYSLOG_PRIORITY = { debug: 7, info: 6, warn: 4, error: 3 };
type Level = keyof typeof SYSLOG_PRIORITY;
const BURST = 100;
const MAX_LINE = 2000;

function isJournal(): boolean {
  if (!process.env.JOURNAL_STREAM) return false;
  const { dev, ino } = fstatSync(2);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}

export interface LogSetup {
  level: string;
  journal?: boolean;
  write?(line: string): void;
  monotonic?(): number;
}

/**
 * Each level has at most 100 lines at once and one every 10 s from then on, so that a flood of events hides no
 * error. A warning or error is not repeated within a minute.
 */
export function createLog({
  level,
  journal = isJournal(),
  write = (line): void => void process.stderr.write(line),
  monotonic = (): number => performance.now(),
}: LogSetup): Log {
  let last = { message: "", at: 0 };
  let dropped = 0;
  const print = (label: Level, message: string): void => {
    // The journal adds its own time, and reads a leading <n> as the priority.
    const prefix = journal ? `<${SYSLOG_PRIORITY[label]}>` : `${new Date().toISOString()} ${label.padEnd(5)} `;
    for (const line of message.split("\n", 25)) write(`${prefix}${printable(line.slice(0, MAX_LINE))}\n`);
  };
  const at = (label: Level): ((message: string) => void) => {
    const allowance = new Allowance(BURST, 10 * SECOND);
    return (message) => {
      if (SYSLOG_PRIORITY[label] > SYSLOG_PRIORITY[log.level as Level]) return;
      const now = monotonic();
      const repeated =
        SYSLOG_PRIORITY[label] <= SYSLOG_PRIORITY.warn && message === last.message && now - last.at < MINUTE;
      if (repeated || !allowance.take(now)) {
        dropped += 1;
        return;
      }
      if (dropped > 0) print("info", `${dropped} repeated or too frequent log lines were left out`);
      dropped = 0;
      last = { message, at: now };
      print(label, message);
    };
  };
  const log: Log = { level, debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
  return log;
}
