/** SenML in JSON (RFC 8428): records whose base fields hold for all that follow. */
import type { Value } from "../model/reading.js";
import type { Decoded } from "./parsed.js";
import { speakerName } from "./speaker-keys.js";

type SenmlRecord = Record<string, unknown>;

/** Smaller times are counted from now (section 4.5.3). */
const ABSOLUTE_FROM = 2 ** 28;
const UNITS = new Map([
  ["Cel", "°C"],
  ["%RH", "%"],
  ["%EL", "%"],
]);

const textOf = (value: unknown): string => (typeof value === "string" ? value : "");
const numberOf = (value: unknown): number => (typeof value === "number" ? value : 0);

export const isSenml = (records: readonly SenmlRecord[]): boolean =>
  records.some((record) => "n" in record || "bn" in record) &&
  records.some((record) => ["v", "vb", "vs", "s"].some((key) => key in record));

function readValue({ v, vb, vs, s }: SenmlRecord, base: SenmlRecord): Value | undefined {
  if (typeof v === "number") return v + numberOf(base.bv);
  if (typeof s === "number") return s + numberOf(base.bs);
  return typeof vb === "boolean" ? vb : typeof vs === "string" ? vs : undefined;
}

/** One reading for each base name and time, oldest first. */
export function parseSenml(records: readonly SenmlRecord[], now: number): Decoded[] {
  const base: SenmlRecord = {};
  const readings = new Map<string, Required<Pick<Decoded, "units">> & Decoded>();
  for (const record of records) {
    for (const key of ["bn", "bt", "bu", "bv", "bs"]) if (key in record) base[key] = record[key];
    const value = readValue(record, base);
    if (value === undefined) continue;
    const seconds = numberOf(base.bt) + numberOf(record.t);
    const stamp = seconds * 1000 + (seconds < ABSOLUTE_FROM ? now : 0);
    const device = textOf(base.bn).replace(/[:/._-]$/, "");
    const key = `${stamp} ${device}`;
    const speaker = device ? ({ name: speakerName([device]), keys: [], standing: "named" } as const) : undefined;
    const reading = readings.get(key) ?? { fields: new Map(), units: new Map(), stamp, speaker };
    readings.set(key, reading);
    const unit = textOf(record.u ?? base.bu);
    // A device may tell its quantities apart by their units alone.
    const plain = textOf(record.n) || unit || "value";
    const spelled = UNITS.get(unit) ?? unit;
    const name = unit && spelled !== (reading.units.get(plain) ?? spelled) ? `${plain} (${spelled})` : plain;
    reading.fields.set(name, value);
    if (unit) reading.units.set(name, spelled);
  }
  return [...readings.values()].sort((a, b) => Number(a.stamp) - Number(b.stamp));
}
