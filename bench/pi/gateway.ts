/** What the scenes share: the machine, the broker, a subscriber, and ways to look at the agent from outside. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Target } from "../../packaging/target.js";
import type { Event } from "../../src/model/event.js";
import type { Mosquitto } from "../../test/support/mosquitto.js";
import { BROKER_URL, type Machine, PORT } from "./machine.js";

export const CONFIG = "/etc/sentinode/config.yaml";
export const DATABASE = "/var/lib/sentinode/sentinode.db";
export const INSTALL = "apt-get install -y /share/sentinode.deb";

/** With a `level` that flips between 0 and 10, every line is an event. */
export const LIMIT_CONFIG = {
  gateway: "pi",
  mqtt: { url: BROKER_URL },
  sources: { board: { type: "serial", path: PORT } },
  watches: { level: { type: "limit", channel: "level", above: 5, hysteresis: 0 } },
};

export interface Gateway {
  target: Target;
  machine: Machine;
  broker: Mosquitto;
  /** Every event that the subscriber has received, with duplicates. */
  received(): Event[];
  /** This machine's side of /share. */
  share: string;
}

/** Emulation on a busy machine is slow, so this is a bound on a hang and no measure of speed. */
export async function eventually<Value>(what: string, look: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
  for (const deadline = performance.now() + 10 * 60_000; performance.now() < deadline; await sleep(500)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`waited ten minutes for ${what}`);
}

export const writeConfig = (machine: Machine, config: object): Promise<string> =>
  machine.run(`cat >${CONFIG} <<'END'\n${JSON.stringify(config)}\nEND\nsync`);

export const unitProperty = (machine: Machine, name: string): Promise<string> =>
  machine.run(`systemctl show --value --property ${name} sentinode`);

/** Asks Debian's own sqlite3. */
export const query = (machine: Machine, sql: string): Promise<string> =>
  machine.run(`runuser -u sentinode -- sqlite3 -readonly -cmd '.timeout 60000' ${DATABASE} "${sql}"`);

export async function storedEvents(machine: Machine, afterSeq: number = 0): Promise<Event[]> {
  const rows = await query(machine, `SELECT body FROM events WHERE seq > ${afterSeq} ORDER BY seq`);
  return rows ? rows.split("\n").map((row) => JSON.parse(row)) : [];
}

export function flipLevel(machine: Machine, intervalMs: number): void {
  let line = 0;
  machine.feed(intervalMs, () => `{"level":${line++ % 2 ? 0 : 10}}`);
}

/** Waits until the subscriber gets an event that matches and that it does not have yet. */
export function nextEvent({ received }: Gateway, what: string, matches: (event: Event) => boolean): Promise<Event> {
  const known = new Set(received().map(({ id }) => id));
  return eventually(what, () => received().find((event) => !known.has(event.id) && matches(event)));
}
