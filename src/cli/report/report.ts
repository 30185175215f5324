import { inForce } from "../../agent/remote/applied.js";
import { readSaved } from "../../agent/remote/saved.js";
import { loadConfig } from "../../config/load.js";
import type { Config } from "../../config/schema.js";
import { recordOf } from "../../history/record/record.js";
import type { PeriodRecord } from "../../history/record/types.js";
import { caveatsOf, findingsOf } from "../../history/record/words.js";
import { parseDuration } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { localDate, zoneOffset } from "../../model/zone.js";
import { limitsOf } from "../../pipeline/limits.js";
import { LessonBook } from "../../store/lesson-book.js";
import type { StoreReader } from "../../store/reader.js";
import { withLog } from "../log-flags.js";
import { OutputFile } from "../output-file.js";
import { checkZone } from "../recording-input.js";
import { warn, write } from "../terminal.js";
import { channelsIn } from "./channels.js";
import { daysIn, lastWholeMonth } from "./days.js";

/** The rows of all its tables together. A month of the most channels that a gateway can have fits. */
const MOST_ROWS = 64_000;
const TIME_KEYS = new Set(["from", "to", "at", "madeAt", "summarisedUntil", "limitsSince", "eventsSince"]);

interface ReportFlags {
  config: string;
  out?: string;
  channel?: string[];
  title?: string;
  timezone?: string;
  gap?: string;
  json?: boolean;
}

const asJson = (key: string, value: unknown): unknown =>
  key === "plot" ? undefined : TIME_KEYS.has(key) && typeof value === "number" ? new Date(value).toISOString() : value;

function gather(
  reader: StoreReader,
  config: Config,
  timezone: string,
  period: string,
  flags: ReportFlags,
): PeriodRecord {
  const gapAfterMs = flags.gap === undefined ? undefined : parseDuration(flags.gap);
  if (flags.gap !== undefined && !gapAfterMs)
    throw new InputError(`--gap ${flags.gap} is no duration; give it with its unit, such as 30m`);
  const [now, offsetAt, oldest] = [Date.now(), zoneOffset(timezone), reader.nextReading(0)];
  if (oldest === undefined)
    throw new InputError("no readings are stored yet; check storage.keepReadings, and `sentinode status`");
  const days = daysIn(period, offsetAt, Math.min(oldest, now - 1), now);
  if (oldest >= days[days.length - 1].to)
    throw new InputError(`nothing is stored of ${period}; the readings begin on ${localDate(oldest, offsetAt)}`);
  const configuredLimits = limitsOf(Object.entries(config.watches ?? {}), config);
  const channels = channelsIn(reader, config, configuredLimits, flags.channel);
  if (channels.length * days.length > MOST_ROWS)
    throw new InputError(
      `${days.length} days of ${channels.length} channels are too many for one record; take a shorter period, or pick with --channel`,
    );
  return recordOf(reader, {
    ...{ gateway: config.gateway, timezone, now, days, configuredLimits },
    channels: channels.map((one) => ({ ...one, gapAfterMs: gapAfterMs ?? one.gapAfterMs })),
    isPicked: flags.channel !== undefined,
    lessons: new LessonBook(config.dataDir, warn).all(),
  });
}

export async function report(given: string | undefined, flags: ReportFlags): Promise<void> {
  checkZone(flags.timezone);
  const local = loadConfig(flags.config);
  const { config } = inForce(local, readSaved(local.dataDir, warn).applied, warn);
  const timezone = flags.timezone ?? config.timezone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
  const period = given ?? lastWholeMonth(Date.now(), zoneOffset(timezone));
  const path =
    flags.out ?? (flags.json ? undefined : `${config.gateway}-${period.match(/\w+/g)?.join("-") ?? "all"}.html`);
  if (path !== undefined && !/\.html?$/i.test(path))
    throw new InputError(`--out ${path}: name a file that ends in .html; a browser prints that to PDF`);
  const file = path === undefined ? undefined : new OutputFile("--out", path);
  const record = await withLog(config.dataDir, async (reader) => gather(reader, config, timezone, period, flags));
  if (flags.json) await write(`${JSON.stringify({ ...record, notes: caveatsOf(record) }, asJson)}\n`);
  if (!file) return;
  file.replace((await import("../../web/record/page.js")).recordPage(record, flags.title));
  for (const line of [...findingsOf(record), `The record is in ${file.path}.`]) warn(line);
}
