/** The unit's own watchdog, at its real period. */
import { setTimeout as sleep } from "node:timers/promises";
import { check, checkEqual } from "../../checks.js";
import { eventually, flipLevel, type Gateway, LIMIT_CONFIG, nextEvent, unitProperty, writeConfig } from "../gateway.js";

const PERIOD_MS = 120_000;

export async function watchdog(gateway: Gateway): Promise<void> {
  const { machine } = gateway;
  flipLevel(machine, 2000);
  await writeConfig(machine, LIMIT_CONFIG);
  await machine.run("systemctl restart sentinode");
  checkEqual("the watchdog is set", await unitProperty(machine, "WatchdogUSec"), `${PERIOD_MS / 60_000}min`);
  const pid = await unitProperty(machine, "MainPID");
  await sleep(PERIOD_MS + 15_000);
  checkEqual("it leaves a working agent alone for longer than that", await unitProperty(machine, "MainPID"), pid);

  await machine.run(`kill -STOP ${pid}`);
  await eventually("a restart", async () => {
    await sleep(5000);
    return ![pid, "0"].includes(await unitProperty(machine, "MainPID"));
  });
  const journal = await machine.run("journalctl --unit sentinode --output cat --lines 30");
  check("it restarts a frozen one", journal.includes("Failed with result 'watchdog'"));
  const { seq } = await nextEvent(gateway, "an event after the restart", ({ type }) => type === "limit");
  checkEqual(
    "whose events go on without a gap",
    new Set(
      gateway
        .received()
        .map((event) => event.seq)
        .filter((one) => one <= seq),
    ).size,
    seq,
  );
}
