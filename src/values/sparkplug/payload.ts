/** Sparkplug B's payloads, made and read by Eclipse Tahu's library. */
import { encodePayload, type UMetric } from "sparkplug-payload/lib/sparkplugbpayload.js";
import proto from "sparkplug-payload/lib/sparkplugPayloadProto.js";

const REBIRTH = "Node Control/Rebirth";

export type Metric = UMetric & { name: string; timestamp: number };

const bdSeqMetric = (value: number, timestamp: number): Metric => ({ name: "bdSeq", type: "Int64", value, timestamp });

/** The specification wants a message's metrics in the order of their times. */
export const dataOf = (seq: number, timestamp: number, metrics: readonly Metric[]): Buffer =>
  Buffer.from(encodePayload({ timestamp, seq, metrics: metrics.toSorted((a, b) => a.timestamp - b.timestamp) }));

export function birthOf(bdSeq: number, timestamp: number, metrics: readonly Metric[]): Buffer {
  const rebirth: Metric = { name: REBIRTH, type: "Boolean", value: false, timestamp };
  return dataOf(0, timestamp, [bdSeqMetric(bdSeq, timestamp), rebirth, ...metrics]);
}

export const deathOf = (bdSeq: number, timestamp: number): Buffer =>
  Buffer.from(encodePayload({ timestamp, metrics: [bdSeqMetric(bdSeq, timestamp)] }));

/** A command may leave out its datatype, and the library's `decodePayload` would then lose its value. */
export function asksForRebirth(command: Buffer): boolean {
  try {
    const { metrics } = proto.org.eclipse.tahu.protobuf.Payload.decode(command);
    return metrics.some(({ name, booleanValue }) => name === REBIRTH && booleanValue === true);
  } catch {
    return false;
  }
}

/** A host application's STATE, or undefined if it is none. */
export function hostStateOf(payload: Buffer): { online: boolean; timestamp: number } | undefined {
  try {
    const { online, timestamp } = JSON.parse(payload.toString());
    return typeof online === "boolean" && typeof timestamp === "number" ? { online, timestamp } : undefined;
  } catch {
    return undefined;
  }
}
