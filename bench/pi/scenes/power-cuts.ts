/**
 * Kills QEMU while events are being committed. Three records are compared: what another process saw committed just
 * before each cut, what the subscriber received, and what the database holds afterwards.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../../../src/math/random.js";
import type { Event } from "../../../src/model/event.js";
import { check, checkEqual } from "../../checks.js";
import { eventually, flipLevel, type Gateway, LIMIT_CONFIG, query, storedEvents, writeConfig } from "../gateway.js";
import { audit } from "./audit.js";

/** Written without a sync just before each cut. If it were always there afterwards, the cuts would prove nothing. */
const CANARY = "/var/canary";

export async function powerCuts(gateway: Gateway, cuts: number): Promise<void> {
  const { machine, broker, received } = gateway;
  const random = new Random(7);
  await writeConfig(machine, LIMIT_CONFIG);
  await machine.run("systemctl restart sentinode");
  const committed: Event[] = await storedEvents(machine);
  const lastSeq = (): number => committed.at(-1)?.seq ?? 0;
  const tally = { offline: 0, canariesLost: 0, intact: 0, overtaken: 0 };
  for (let cut = 1; cut <= cuts; cut++) {
    // At every third cut the broker is away, so that events are committed and not yet published.
    const isOffline = cut % 3 === 0;
    if (isOffline) await broker.stop();
    const before = Number(await query(machine, "SELECT coalesce(max(seq), 0) FROM events"));
    flipLevel(machine, 15);
    await eventually("commits", async () => {
      committed.push(...(await storedEvents(machine, lastSeq())));
      return lastSeq() > before + 40 && (isOffline || (received().at(-1)?.seq ?? 0) > before);
    });
    await machine.run(`echo ${cut} >${CANARY}${cut}`);
    committed.push(...(await storedEvents(machine, lastSeq())));
    await sleep(200 * random.uniform());
    await machine.cutPower();
    machine.silence();

    if (isOffline) await broker.start();
    await machine.boot();
    // The agent must come back by itself, and be the first to open the database.
    await machine.run("until systemctl is-active --quiet sentinode; do sleep 2; done");
    const newest = Number(await query(machine, "SELECT coalesce(max(seq), 0) FROM events WHERE type = 'limit'"));
    tally.offline += Number(isOffline);
    tally.overtaken += Number(newest > lastSeq());
    tally.canariesLost += Number((await machine.attempt(`cat ${CANARY}${cut}`)).stdout !== `${cut}\n`);
    tally.intact += Number((await query(machine, "PRAGMA integrity_check")) === "ok");
    console.log(`        cut ${cut}: seen committed up to ${lastSeq()}, and ${newest} is there`);
  }

  await eventually("an empty outbox", async () => (await query(machine, "SELECT count(*) FROM outbox")) === "0");
  await machine.run("systemctl stop sentinode");
  const stored = await storedEvents(machine);
  // The broker may still be handing on the last ones. If they never come, the audit says so.
  await eventually("the last event", () => received().some(({ id }) => id === stored.at(-1)?.id)).catch(() => {});
  const faults = audit({ committed, published: received(), stored });
  const most = (count: number): [boolean, string] => [count > cuts / 2, `${count} of ${cuts}`];
  check("the cuts came while commits were going on", ...most(tally.overtaken));
  check("the cuts lost a file that was not synced", ...most(tally.canariesLost));
  check("the database opened whole after each", tally.intact === cuts, `${tally.intact} of ${cuts}`);
  checkEqual("none was set aside", await machine.run("find /var/lib/sentinode -name '*corrupt*'"), "");
  checkEqual(`the ${committed.length} events seen committed are still there`, faults.committedLost, []);
  checkEqual(`the ${new Set(received().map(({ id }) => id)).size} published are still there`, faults.publishedLost, []);
  checkEqual(`the ${stored.length} stored were published, with ${tally.offline} cuts offline`, faults.unpublished, []);
  checkEqual("no id or number was used twice", faults.reused, []);
  await machine.run("systemctl start sentinode");
}
