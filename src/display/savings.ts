import type { Snapshot } from "../model/snapshot.js";

/** MQTT's fixed header, topic length and packet id. */
const MQTT_OVERHEAD = 6;
const PAYLOAD = JSON.stringify({ time: 1773051881000, value: 32.104 });

/** About what the readings since the start would have cost, as one small MQTT message each. */
export function streamedBytes({ gateway, readings }: Pick<Snapshot, "gateway" | "readings">): number {
  return readings * (`sentinode/${gateway}/flow`.length + PAYLOAD.length + MQTT_OVERHEAD);
}

export function savedBytes(snapshot: Pick<Snapshot, "gateway" | "readings" | "uplink">): number {
  return Math.max(0, streamedBytes(snapshot) - (snapshot.uplink?.bytesSent ?? 0));
}
