import { check, checkEqual } from "../../checks.js";
import { CONFIG, type Gateway, nextEvent, storedEvents, unitProperty } from "../gateway.js";

/** Runs `command`, after which a new agent must carry on from the old one's configuration and events. */
export async function carriesOn(gateway: Gateway, what: string, command: string): Promise<void> {
  const { machine } = gateway;
  const config = (): Promise<string> => machine.run(`cat ${CONFIG}`);
  const [before, configBefore, pid] = [
    await storedEvents(machine),
    await config(),
    await unitProperty(machine, "MainPID"),
  ];
  await machine.run(command);
  const now = await unitProperty(machine, "MainPID");
  const [program, own] = (await machine.run(`realpath /proc/${now}/exe /usr/lib/sentinode/node`)).split("\n");
  check(`${what} starts a new agent`, now !== pid && program === own, program);
  const { id } = await nextEvent(gateway, "an event", ({ type }) => type === "limit");
  const after = await storedEvents(machine);
  const series = (one: string): string => one.replace(/\d+$/, "");
  checkEqual(
    `  with the configuration, the ${before.length} events and the series of ids, and enabled`,
    [await config(), after.slice(0, before.length), series(id), await unitProperty(machine, "UnitFileState")],
    [configBefore, before, series(before[0].id), "enabled"],
  );
}
