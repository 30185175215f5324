// One quiet day of 16 channels at 1 Hz, on a simulated clock: what it writes to the disk and sends to the broker.
// One channel then steps, to show what an event costs.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as breathe } from "node:timers/promises";
import { Random } from "../../src/math/random.js";
import { startRig } from "../../test/support/agent.js";
import { DEFAULT_WATCHES } from "../speed/trial.js";

const SECONDS = 86_400;

/** What this process has made the kernel write to block devices, in whole pages. A tmpfs counts for nothing. */
const writtenBytes = () => Number(/^write_bytes: (\d+)/m.exec(readFileSync("/proc/self/io", "utf8"))[1]);

export async function day({ broker, folder }) {
  const random = new Random(1);
  const before = writtenBytes();
  const rig = await startRig({ gateway: "pump-12345", dataDir: folder, mqtt: { url: broker.url }, ...DEFAULT_WATCHES });
  await rig.online();
  const sent = () => rig.agent.snapshot().uplink.bytesSent;
  const pass = async (seconds, shift = 0) => {
    for (let second = 0; second < seconds; second++) {
      const level = (i) => Number((20 + i + (i === 0 ? shift : 0) + random.normal()).toFixed(3));
      rig.step(Object.fromEntries(Array.from({ length: 16 }, (_, i) => [`sensor${i}`, level(i)])));
      if (second % 10 === 0) await breathe();
    }
  };
  await pass(3600);
  const startBytes = sent();
  await pass(SECONDS - 3600);
  const { uplink, readings } = rig.agent.snapshot();
  const [events, written] = [rig.events.length, writtenBytes() - before];
  await pass(600, 8);
  const bytesForEachEvent = Math.round((sent() - uplink.bytesSent) / (rig.events.length - events));
  await rig.agent.stop();
  const megabytes = (bytes) => Number((bytes / 1e6).toFixed(1));
  return {
    readings,
    events,
    writtenMB: megabytes(written),
    databaseMB: megabytes(statSync(join(folder, "sentinode.db")).size),
    bytesSentInTheFirstHour: startBytes,
    bytesSentAfter: uplink.bytesSent - startBytes,
    bytesForEachEvent,
  };
}
