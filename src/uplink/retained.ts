import { setTimeout as sleep } from "node:timers/promises";

/** MQTT does not mark the end of the retained messages, so a pause of `quietMs` in their `count` is taken for it. */
export async function untilQuiet(count: () => number, quietMs: number): Promise<void> {
  for (let known = -1; known < count(); await sleep(quietMs)) known = count();
}
