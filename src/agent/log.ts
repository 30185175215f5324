/** The agent's log: plain lines on stderr, in the journal's form when that is where they go. */
import { fstatSync } from "node:fs";
import pino from "pino";
import { MINUTE, SECOND } from "../model/duration.js";
import { printable } from "../model/text.js";
import { Allowance } from "../system/allowance.js";
import type { Log } from "../system/log.js";

const SYSLOG_PRIORITY: Record<string, number> = { debug: 7, info: 6, warn: 4, error: 3 };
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

/** At most 100 lines at once and one every 10 s from then on. A warning or error is not repeated within a minute. */
export function createLog({
  level,
  journal = isJournal(),
  write = (line): void => void process.stderr.write(line),
  monotonic = (): number => performance.now(),
}: LogSetup): Log {
  const allowance = new Allowance(BURST, 10 * SECOND);
  let last = { message: "", at: 0 };
  let dropped = 0;
  const print = (label: string, message: string): void => {
    // The journal adds its own time, and reads a leading <n> as the priority.
    const prefix = journal ? `<${SYSLOG_PRIORITY[label]}>` : `${new Date().toISOString()} ${label.padEnd(5)} `;
    for (const line of message.split("\n", 25)) write(`${prefix}${printable(line.slice(0, MAX_LINE))}\n`);
  };
  const destination = {
    write(record: string): void {
      const { level: label, msg: message } = JSON.parse(record);
      const now = monotonic();
      const repeated = SYSLOG_PRIORITY[label] <= 4 && message === last.message && now - last.at < MINUTE;
      if (repeated || !allowance.take(now)) {
        dropped += 1;
        return;
      }
      if (dropped > 0) print("info", `${dropped} repeated or too frequent log lines were left out`);
      dropped = 0;
      last = { message, at: now };
      print(label, message);
    },
  };
  return pino(
    { level, base: null, timestamp: false, formatters: { level: (label) => ({ level: label }) } },
    destination,
  );
}
