import { setImmediate as nextTurn } from "node:timers/promises";
import type { Digest } from "../../model/digest.js";
import { DAY } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import { dayAround, type ZoneOffset } from "../../model/zone.js";
import { StoreReader } from "../../store/reader.js";
import { lastGoodOf } from "../totals.js";
import { DAY_POINTS, DigestMaker } from "./digest.js";

/** So many channels are in memory at once. */
const BATCH = 16;

/** It lets other work run after each channel. */
export async function storedDigest(reader: StoreReader, day: Period): Promise<Digest | undefined> {
  const [maker, within] = [new DigestMaker(day), { from: day.from, to: day.to - 1 }];
  const roles = new Map(reader.snapshot()?.channels?.map(({ name, role }) => [name, role]));
  const names = reader.channels().map(({ name }) => name);
  for (let first = 0; first < names.length; first += BATCH) {
    const batch = names.slice(first, first + BATCH);
    const totals = batch.filter((name) => roles.get(name) === "total");
    const earlier = await reader.scan().traces(totals, { from: day.from - DAY, to: day.from - 1 }, DAY_POINTS);
    for (const trace of await reader.scan().traces(batch, within, DAY_POINTS)) {
      const points = earlier[totals.indexOf(trace.channel)]?.points;
      maker.addTrace(trace, roles.get(trace.channel), points?.length ? lastGoodOf(points) : undefined);
      await nextTurn();
    }
  }
  for (const event of reader.events(within)) maker.addEvent(event);
  return maker.finish();
}

/** The digest of the first day in the period that has readings, and where that day ends. */
export function nextDigest(
  dataDir: string,
  from: number,
  to: number,
  offsetAt: ZoneOffset,
): Promise<{ digest?: Digest; to: number }> {
  return StoreReader.read(dataDir, async (reader) => {
    const time = reader?.nextReading(from) ?? to;
    if (!reader || time >= to) return { to };
    const day = dayAround(time, offsetAt);
    return { digest: await storedDigest(reader, day), to: day.to };
  });
}
