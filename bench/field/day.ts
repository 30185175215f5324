// One quiet day of 16 channels at 1 Hz, on a simulated clock: what it writes to the disk and sends to the broker.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as breathe } from "node:timers/promises";
import { Random } from "../../src/math/random.js";
import { startRig } from "../../test/support/agent.js";

const SECONDS = 86_400;

/** What this process has made the kernel write to block devices, in whole pages. A tmpfs counts for nothing. */
const writtenBytes = () => Number(/^write_bytes: (\d+)/m.exec(readFileSync("/proc/self/io", "utf8"))[1]);

export async function day({ broker, folder }) {
  const random = new Random(1);
  const before = writtenBytes();
  const rig = await startRig({ gateway: "pump-12345", dataDir: folder, mqtt: { url: broker.url }, watches: null });
  await rig.online();
  let startBytes = 0;
  for (let second = 0; second < SECONDS; second++) {
    rig.step(
      Object.fromEntries(
        Array.from({ length: 16 }, (_, i) => [`sensor${i}`, Number((20 + i + random.normal()).toFixed(3))]),
      ),
    );
    if (second % 10 === 0) await breathe();
    if (second === 3600) startBytes = rig.agent.snapshot().uplink.bytesSent;
  }
  const { uplink, readings } = rig.agent.snapshot();
  await rig.agent.stop();
  const megabytes = (bytes) => Number((bytes / 1e6).toFixed(1));
  return {
    readings,
    events: rig.events.length,
    writtenMB: megabytes(writtenBytes() - before),
    databaseMB: megabytes(statSync(join(folder, "sentinode.db")).size),
    bytesSentInTheFirstHour: startBytes,
    bytesSentAfter: uplink.bytesSent - startBytes,
  };
}
