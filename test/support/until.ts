import { setTimeout as sleep } from "node:timers/promises";

/** Waits until `condition` gives something truthy, and returns that. */
export async function until(condition, timeoutMs = 45_000) {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (performance.now() > deadline) throw new Error(`timed out waiting for ${condition}`);
    await sleep(20);
  }
}
