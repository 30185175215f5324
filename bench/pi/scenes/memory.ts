/** The agent's memory under the unit, with the default watches on a board's channels. */
import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../../../src/math/random.js";
import { check, checkEqual } from "../../checks.js";
import { CONFIG, type Gateway, LIMIT_CONFIG, unitProperty, writeConfig } from "../gateway.js";

const CHANNELS = 20;
const RUN_MS = 120_000;
/** Half of the unit's MemoryMax. */
const MOST_MB = 128;

export async function memory({ machine }: Gateway): Promise<void> {
  const random = new Random(5);
  machine.feed(200, () =>
    Array.from({ length: CHANNELS }, (_, i) => `c${i}=${(20 + random.normal()).toFixed(2)}`).join(" "),
  );
  await writeConfig(machine, { ...LIMIT_CONFIG, watches: undefined });
  await machine.run("systemctl restart sentinode");
  const pid = await unitProperty(machine, "MainPID");
  await sleep(RUN_MS);
  const status = await machine.run(`cat /proc/${pid}/status`);
  const [peak, now, own] = ["VmHWM", "VmRSS", "RssAnon"].map((name) =>
    Math.round(Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)?.[1]) / 1024),
  );
  const rows = Number(await machine.run(`sentinode export --config ${CONFIG} --channel c${CHANNELS - 1} | wc -l`));
  check(`it reads ${CHANNELS} channels at 5 Hz for two minutes`, rows > 400, `${rows - 1} readings of each are stored`);
  check(`in under ${MOST_MB} MB`, peak < MOST_MB, `${peak} MB at the peak; ${now} MB now, ${own} MB of it not files`);
  const limit = await machine.run("cat /sys/fs/cgroup/system.slice/sentinode.service/memory.max");
  checkEqual("and the kernel holds the unit to its limit", Number(limit) / 2 ** 20, 2 * MOST_MB);
}
